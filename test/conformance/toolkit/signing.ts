// Accounts that sign locally with ox, so that the node under test shares no encoder with its input.
import { Address, P256, Secp256k1, WebAuthnP256 } from "ox";
import { AuthorizationTempo, KeyAuthorization, TxEnvelopeTempo } from "ox/tempo";
import { privateKeyToAccount } from "viem/accounts";
import { GAS, pathUSD, plain, PRICE } from "./calls.ts";

export function signer(privateKey, type = "secp256k1"): any {
  const publicKey = (type === "secp256k1" ? Secp256k1 : P256).getPublicKey({ privateKey });
  const address = Address.fromPublicKey(publicKey).toLowerCase();
  const sign = (payload, { prehash = false } = {}) => {
    const options = { payload, privateKey, extraEntropy: false };
    if (type === "secp256k1") return { type, signature: Secp256k1.sign(options) };
    if (type === "p256")
      return { type, publicKey, prehash, signature: P256.sign({ ...options, hash: prehash }) };
    const web = WebAuthnP256.getSignPayload({
      challenge: payload,
      rpId: "localhost",
      origin: "http://localhost",
    });
    const signature = P256.sign({ ...options, payload: web.payload, hash: true });
    return { type, publicKey, metadata: web.metadata, signature };
  };
  /** The same account, with its transactions signed by an access key. */
  const via = (accessKey) => ({ address, accessKey });
  return { address, type, privateKey, sign, via };
}

/** The first account of the "test … junk" mnemonic, which every development chain funds. */
export const funder = signer("0xac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80");

/** A signed key authorization to put inside a transaction. Options as for `authorize`. */
export function signGrant(root, key, { limits, scopes, type = key.type, chainId, ...fields }) {
  const unsigned: any = {
    address: key.address,
    chainId: BigInt(chainId),
    type,
    limits: plain(limits)?.map(([token, limit, period]) => ({
      token,
      limit: BigInt(limit),
      period,
    })),
    scopes: plain(scopes)?.flatMap(({ target: address, selectorRules: rules }) =>
      rules.length ? rules.map((rule) => ({ address, ...rule })) : [{ address }],
    ),
    ...plain(fields),
  };
  return { ...unsigned, signature: root.sign(KeyAuthorization.getSignPayload(unsigned)) };
}

/** A signed EIP-7702 delegation of `account` to the code at `target`. */
export function signDelegation(account, target, { chainId, nonce }) {
  const unsigned = { address: plain(target), chainId, nonce };
  const { accessKey, address: userAddress } = account;
  const inner = (accessKey ?? account).sign(AuthorizationTempo.getSignPayload(unsigned));
  return {
    ...unsigned,
    signature: accessKey ? { type: "keychain", userAddress, inner, version: "v2" } : inner,
  };
}

/** Options: any 0x76 field, or payer, envelope ('eip1559' | 'legacy'), version, prehash, tamper. */
export async function signTransaction(from, calls, options) {
  const { payer, envelope, version = "v2", prehash, tamper = (s) => s, ...fields } = options;
  const tx = {
    type: "tempo",
    gas: GAS,
    maxFeePerGas: PRICE,
    maxPriorityFeePerGas: PRICE,
    calls: [calls].flat().map(({ to, data, value }) => ({ to: plain(to), data, value })),
    ...fields,
    feeToken: plain("feeToken" in fields ? fields.feeToken : pathUSD),
  };
  if (envelope) {
    const { chainId, gas, nonce, accessList } = tx;
    const price =
      envelope === "legacy"
        ? { gasPrice: PRICE }
        : { maxFeePerGas: PRICE, maxPriorityFeePerGas: PRICE, accessList };
    const request = {
      type: envelope,
      chainId,
      gas,
      nonce: Number(nonce),
      ...tx.calls[0],
      ...price,
    };
    return privateKeyToAccount(from.privateKey).signTransaction(request);
  }
  if (payer) {
    const payload = TxEnvelopeTempo.getFeePayerSignPayload(tx, { sender: from.address });
    tx.feePayerSignature = payer.sign(payload).signature;
  }
  const { accessKey, address: userAddress } = from;
  const payload = TxEnvelopeTempo.getSignPayload(
    tx,
    accessKey && version === "v2" ? { from: userAddress } : {},
  );
  const inner = tamper((accessKey ?? from).sign(payload, { prehash }));
  const signature = accessKey ? { type: "keychain", userAddress, inner, version } : inner;
  return TxEnvelopeTempo.serialize(tx, { signature });
}
