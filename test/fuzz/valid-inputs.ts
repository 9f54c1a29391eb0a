// What the node's fuzzers start from.
import { Hex } from "ox";
import { KeyAuthorization } from "ox/tempo";

import { SYSTEM_PRECOMPILES } from "../../src/protocol/system-precompiles.ts";
import {
  admin,
  alice,
  ALPHA_USD,
  BETA_USD,
  bob,
  EXPIRING,
  GAS_PRICE,
  PATH_USD,
  RECIPIENT,
  transfer,
} from "../support/raw-chain.ts";
import { impersonated, makeKey, signDelegation, signGrant } from "../support/signing.ts";
import { mutateText } from "./mutate.ts";

const WORD = Hex.padLeft("0x01");
const passkey = makeKey("webAuthn", "passkey");
const TERMS = {
  expiry: 4_000_000_000,
  limits: [{ token: ALPHA_USD, limit: 10n ** 9n, period: 60 }],
  scopes: [{ address: ALPHA_USD, selector: "0xa9059cbb", recipients: [RECIPIENT] }],
};

/** Raw transactions of every type. Their placeholder signatures still hold after a field has changed. */
export async function validTransactions({ rpc, sign, freeze }) {
  const [from, sponsor, key] = [alice, bob, passkey].map(impersonated);
  for (const address of [from.address, sponsor.address, RECIPIENT])
    await rpc("hardhat_impersonateAccount", address);
  await rpc("tempo_impersonateKey", from.address, key.address);
  await rpc("hardhat_setBalance", RECIPIENT, "0x1");
  const now = await freeze();
  const calls = [transfer(ALPHA_USD, 1n)];
  const accessList = [{ address: ALPHA_USD, storageKeys: [WORD] }];
  const tempo = [
    { key, calls, keyAuthorization: signGrant(from, key, TERMS), feeToken: ALPHA_USD },
    { keyAuthorization: signGrant(from, key, { isAdmin: true, account: from.address }) },
    { sponsor, calls, nonceKey: EXPIRING, validAfter: now, validBefore: now + 20 },
    { calls: [{ data: "0x5f5ff3" }, ...calls], accessList, nonceKey: 7n },
    { authorizationList: [signDelegation(sponsor, { address: RECIPIENT })] },
  ];
  const delegation = { chainId: 0, address: RECIPIENT, nonce: 0, r: "0x1", s: "0x1", yParity: 0 };
  const ethereum = [
    { type: 0 },
    { type: 1, accessList },
    { type: 2 },
    { type: 4, authorizationList: [delegation] },
  ];
  const request = { from: RECIPIENT, ...calls[0], gas: 2_000_000 };
  return Promise.all([
    ...tempo.map((fields) => sign({ from, ...fields })),
    ...ethereum.map((fields) => rpc("eth_signTransaction", { ...request, ...fields })),
  ]);
}

/** Requests with nested parameters, each as the method and then its parameters. */
export async function validRequests({ send }) {
  const { transactionHash, blockHash } = await send();
  const fees = { maxFeePerGas: Hex.fromNumber(GAS_PRICE), maxPriorityFeePerGas: "0x0" };
  const plain = {
    from: alice.address,
    ...transfer(ALPHA_USD, 1n),
    gas: "0x500000",
    nonce: "0x1",
    ...fees,
  };
  const keyAuthorization = KeyAuthorization.toRpc(signGrant(alice, passkey, TERMS));
  const byKey = { keyId: passkey.address, keyType: "webAuthn", keyData: "0x0100" };
  const batch = {
    calls: [{ ...transfer(BETA_USD, 1n), value: "0x0" }],
    feeToken: BETA_USD,
    feePayer: bob.address,
    validAfter: "0x1",
  };
  const stateOverrides = {
    [RECIPIENT]: { nonce: "0x1", balance: "0x1", code: "0x424340", stateDiff: { [WORD]: WORD } },
  };
  const blockOverrides = {
    number: "0x5",
    time: "0xa0000000",
    gasLimit: "0x5000000",
    baseFeePerGas: "0x1",
    feeRecipient: RECIPIENT,
  };
  const overrides = { stateOverrides, blockOverrides };
  const filter = {
    fromBlock: "0x0",
    toBlock: "latest",
    address: [ALPHA_USD],
    topics: [null, [WORD]],
  };
  const typedData = {
    domain: { name: "Mail" },
    types: {
      EIP712Domain: [{ name: "name", type: "string" }],
      Mail: [{ name: "to", type: "address[]" }],
    },
    primaryType: "Mail",
    message: { to: [RECIPIENT] },
  };
  return [
    ...[{ value: "0x0", chainId: "0x7a69" }, { keyAuthorization }, batch].flatMap((fields) => {
      const tx = { ...plain, ...fields };
      return [
        ["eth_call", tx, { blockHash }, stateOverrides, blockOverrides],
        ["eth_fillTransaction", tx],
        ["eth_sendTransaction", tx],
        [
          "debug_traceCall",
          tx,
          "latest",
          { tracer: "callTracer", tracerConfig: { withLog: true }, ...overrides },
        ],
        [
          "tempo_simulateV1",
          { blockStateCalls: [{ calls: [tx], ...overrides }], validation: true },
        ],
      ];
    }),
    ["eth_estimateGas", { ...plain, keyAuthorization, ...byKey }, "pending"],
    ["eth_getLogs", filter],
    ["eth_feeHistory", "0x2", "latest", [10, 90]],
    [
      "debug_traceTransaction",
      transactionHash,
      { tracer: "prestateTracer", tracerConfig: { diffMode: true } },
    ],
    ["eth_signTypedData_v4", alice.address, typedData],
  ];
}

export const SENDERS = [admin.address, admin.address, alice.address, bob.address];
const TOKENS = [PATH_USD, ALPHA_USD, BETA_USD];
const ODD_ADDRESSES = [
  ...SYSTEM_PRECOMPILES.keys(),
  `0x${"00".repeat(20)}`,
  `0x20c0${"00".repeat(17)}99`,
];
const TEXTS = ["", "10.0.0.1:80", "[::1]:80", "https://example.com/logo"];

/** Mostly values that mean something on the chain, so that calls succeed and build up state. */
export function argumentFor(dice, { name = "", type, components }) {
  if (type.endsWith("[]")) {
    const item = { name, type: type.slice(0, -2), components };
    return Array.from({ length: dice.below(3) }, () => argumentFor(dice, item));
  }
  if (type === "tuple") return components.map((each) => argumentFor(dice, each));
  if (type === "address") {
    const isToken = /token|base|quote/i.test(name) !== dice.oneIn(10);
    return dice.pick(dice.oneIn(8) ? ODD_ADDRESSES : isToken ? TOKENS : SENDERS);
  }
  if (type === "bool") return dice.oneIn(2);
  if (type === "string") return dice.oneIn(2) ? "USD" : mutateText(dice, dice.pick(TEXTS));
  if (type === "bytes") return Hex.fromBytes(dice.bytes(dice.pick([0, 64, 65, 130, 320])));
  const size = Number(/\d+/.exec(type)[0]);
  if (type.startsWith("bytes"))
    return Hex.fromBytes(dice.oneIn(2) ? new Uint8Array(size) : dice.bytes(size));
  const value = dice.oneIn(4)
    ? dice.word()
    : dice.pick([0n, 0n, 1n, 2n, 10n, 10n ** 8n, 4n * 10n ** 9n]);
  return type.startsWith("u") ? BigInt.asUintN(size, value) : BigInt.asIntN(size, value);
}
