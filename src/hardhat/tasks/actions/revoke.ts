import { readKeyState } from "../../../client/keychain/state.ts";
import { confirm } from "../confirm.ts";
import { parseKeyReference, requireStatus } from "../input/keys.ts";
import type { Invocation, Report } from "../invocation.ts";
import { describeWrite } from "../output/receipt.ts";
import { table } from "../output/text.ts";

/** Revoking may be urgent, so it searches no events, which on a long chain takes minutes. */
export default async function revoke(invocation: Invocation): Promise<Report> {
  const chain = await invocation.open();
  const { id, owner } = await parseKeyReference(chain, invocation.args);
  requireStatus(await readKeyState(chain.session, { id, owner }), ["active", "expired"]);
  await confirm(invocation, chain, [
    "Revoke this key. Its address can never be authorised again.",
    ...table([
      ["Key", id],
      ["Owner", owner],
    ]),
  ]);
  const transactionHash = await chain.keychain.revoke({ id, owner });
  return {
    json: { id, owner, status: "revoked", transactionHash },
    lines: describeWrite(`Revoked key ${id}.`, transactionHash),
  };
}
