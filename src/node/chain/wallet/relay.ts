// The chain as its own relay: it pays the fee of a transaction that asks for any sponsor.
import { type NestedUint8Array, RLP } from "@ethereumjs/rlp";
import { PATH_USD, ZERO_ADDRESS } from "../../../protocol/addresses.ts";
import { type Address, concatBytes } from "../../../protocol/encoding/bytes.ts";
import { signHash } from "../../../protocol/signatures/secp256k1.ts";
import { userToken } from "../../precompiles/fee-manager/preferences.ts";
import { checkDecodable } from "../../transaction/admission/pool-limits.ts";
import { decodeTransaction } from "../../transaction/envelope/decode.ts";
import { encodeTransaction, sponsorHash } from "../../transaction/envelope/encode.ts";
import { invalidRequest, type Rejection } from "../../transaction/failures/rejection.ts";
import { TEMPO_TYPE, type TransactionFields } from "../../transaction/types.ts";
import type { Chain } from "../chain.ts";
import { contextAt } from "../run.ts";

/** viem hands a transaction to a relay under this type, with the sender in the sponsor's place. */
const HANDOVER_TYPE = 0x78;
const SPONSOR_POSITION = 11;
/** Any signature makes the envelope a sponsored one, and so gives the payload that the sender signed. */
const ANY_SIGNATURE = [0, 1, 1];

/** As on anvil, the last account pays. Nobody may sponsor themselves, so for it the one before does. */
export function relayAccount({ accounts, settings }: Chain, sender: Address | undefined): Address {
  if (settings.strict) {
    throw missingFeePayer("A strict chain is not its own relay, and neither is Tempo's node.");
  }
  const account = accounts.addresses.findLast((address) => address !== sender);
  if (account === undefined) throw missingFeePayer("This chain has no other account to pay with.");
  return account;
}

/** The transaction with the relay's signature, if it asks for a sponsor who has not signed yet. */
export function signAsRelay(chain: Chain, raw: Uint8Array): Uint8Array | undefined {
  const items = itemsAwaitingSponsor(raw);
  if (items === undefined) return undefined;
  const body = RLP.encode([
    ...items.slice(0, SPONSOR_POSITION),
    ANY_SIGNATURE,
    ...items.slice(SPONSOR_POSITION + 1),
  ]);
  const given = decodeTransaction(concatBytes(Uint8Array.of(TEMPO_TYPE), body), chain.accounts);
  return encodeTransaction(sponsored(chain, given, given.sender), given.signature);
}

/** The fields with the relay's signature over them, and its fee token unless they name one. */
export function sponsored(
  chain: Chain,
  given: TransactionFields,
  sender: Address,
): TransactionFields {
  const sponsor = relayAccount(chain, sender);
  const fields = { ...given, feeToken: given.feeToken ?? feeTokenOf(chain, sponsor) };
  const privateKey = chain.accounts.requirePrivateKey(sponsor);
  return { ...fields, feePayerSignature: signHash(sponsorHash(fields, sender), privateKey) };
}

function feeTokenOf(chain: Chain, sponsor: Address): Address {
  const ctx = contextAt(chain, { state: chain.state, header: chain.blocks.head });
  const preferred = userToken(ctx, sponsor);
  return preferred === ZERO_ADDRESS ? PATH_USD : preferred;
}

function itemsAwaitingSponsor(raw: Uint8Array): NestedUint8Array | undefined {
  if (raw[0] !== TEMPO_TYPE && raw[0] !== HANDOVER_TYPE) return undefined;
  checkDecodable(raw);
  try {
    const items = RLP.decode(raw.subarray(1));
    if (!Array.isArray(items)) return undefined;
    const mark = items[SPONSOR_POSITION];
    if (!(mark instanceof Uint8Array)) return undefined;
    return mark.length === 20 || (mark.length === 1 && mark[0] === 0) ? items : undefined;
  } catch {
    // The transaction's own decoder says what is wrong with the bytes.
    return undefined;
  }
}

function missingFeePayer(cause: string): Rejection {
  return invalidRequest(
    "FailedToDecodeSignedTransaction",
    "failed to decode signed transaction",
    `A fee payer is missing: the transaction has \`feePayer: true\`, and nobody has signed as its sponsor. ${cause} Pass an account as \`feePayer\`, or send it through a relay.`,
  );
}
