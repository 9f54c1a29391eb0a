import type { Hash } from "viem";

import { nodeInfo } from "../../../client/connection/node-info.ts";
import { transfersOf, waitForReceipt } from "../../../client/connection/receipts.ts";
import { InputError, TempoClientError } from "../../../client/errors.ts";
import { readKeyState } from "../../../client/keychain/state.ts";
import type { AccessKey, FeeOptions } from "../../../client/types/keychain.ts";
import type { KeyReference } from "../../../client/types/values.ts";
import type { Chain } from "../chain.ts";
import { confirm } from "../confirm.ts";
import { parseCall } from "../input/call.ts";
import { parseFeeOptions, parseKeyReference, requireStatus } from "../input/keys.ts";
import type { Invocation, Report } from "../invocation.ts";
import { describeCall } from "../output/call.ts";
import { describeBudgets } from "../output/key.ts";
import { amountOf } from "../output/names.ts";
import { describeWrite } from "../output/receipt.ts";
import { paragraphs } from "../output/text.ts";
import { readPrivateKey } from "../secrets.ts";
import { verdictOn } from "../verdict.ts";

export default async function send(invocation: Invocation): Promise<Report> {
  const { args } = invocation;
  const chain = await invocation.open();
  const { keychain, session } = chain;
  const key = {
    ...(await parseKeyReference(chain, args)),
    ...(await parseFeeOptions(chain, args)),
  };
  const call = await parseCall(session, args);
  const { kind } = await nodeInfo(session);
  if (kind !== "local" && args.keyVar === undefined) {
    throw new InputError(
      "--key-var",
      "only a local chain can impersonate a key. Name the configuration variable that holds its private key, or rehearse with --fork.",
    );
  }
  if (kind === "anvil") {
    // It cannot simulate a key.
    requireStatus(await readKeyState(session, key), ["active"]);
  } else {
    const verdict = await verdictOn(invocation, chain, key, call);
    if (verdict.failed) return verdict;
    invocation.terminal.note(verdict.caveat ?? []);
  }

  const signer = await connect(invocation, chain, key);
  const described = await describeCall(session, call);
  await confirm(invocation, chain, [`With key ${key.id}`, `of owner ${key.owner}:`, ...described]);
  const { client } = signer ?? (await keychain.impersonate(key));
  try {
    return await report(chain, key, described, await client.sendTransaction({ calls: [call] }));
  } finally {
    // `hardhat node` outlives this command.
    if (signer === undefined) await keychain.stopImpersonating(key);
  }
}

/** The key in `--key-var`, if there is one. */
async function connect(
  { args, hre }: Invocation,
  { keychain }: Chain,
  { id, ...options }: KeyReference & FeeOptions,
): Promise<AccessKey | undefined> {
  if (args.keyVar === undefined) return undefined;
  const privateKey = await readPrivateKey(hre, args.keyVar);
  const signer = await keychain.connect({ ...options, privateKey });
  if (signer.id === id) return signer;
  throw new InputError("--key-var", `it holds the private key of ${signer.id}, not of ${id}.`);
}

async function report(
  { keychain, session, kind }: Chain,
  { id, owner }: KeyReference,
  described: string[],
  transactionHash: Hash,
): Promise<Report> {
  const receipt = await waitForReceipt(session, transactionHash);
  if (receipt.status !== "0x1") {
    throw new TempoClientError(`Transaction ${transactionHash} was mined, and reverted.`);
  }
  const { fee } = transfersOf(receipt);
  const payer = fee?.from === owner ? "" : `, paid by ${fee?.from}`;
  const cost = fee ? [`Fee ${await amountOf(session, fee.token, fee.amount)}${payer}`] : [];
  const info = await keychain.get({ id, owner });
  const done = kind === "copy" ? "Sent on a fork, which ends with this command." : "Sent.";
  return {
    json: {
      id,
      owner,
      transactionHash,
      status: "success",
      blockNumber: BigInt(receipt.blockNumber),
      gasUsed: BigInt(receipt.gasUsed),
      fee: fee && { token: fee.token, amount: fee.amount, payer: fee.from },
      limits: info.limits,
    },
    lines: paragraphs(
      [...describeWrite(done, transactionHash), ...cost],
      described,
      await describeBudgets(session, info),
    ),
  };
}
