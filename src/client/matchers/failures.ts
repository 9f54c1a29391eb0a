import { inspect, isDeepStrictEqual } from "node:util";
import { KeyAuthorization } from "ox/tempo";
import type { Address } from "viem";
import { isHex, lowerCase } from "../../protocol/bytes.ts";
import { isRecord } from "../../protocol/record.ts";
import { TEMPO_ERRORS } from "../../protocol/tempo-errors.ts";
import { callsOf } from "../connection/receipts.ts";
import type { Session } from "../connection/session.ts";
import { describeAddress, describeScope } from "../describe.ts";
import { InputError, TempoClientError } from "../errors.ts";
import type { Failure } from "../failure.ts";
import { debitsOf, totalsOf } from "../keychain/debits.ts";
import { feeTokenOf } from "../keychain/fees.ts";
import { firstRefusedCall, scopeFor } from "../keychain/scopes.ts";
import { findOverspend, readTerms, type Terms } from "../keychain/terms.ts";
import { REJECTIONS } from "../rejections.ts";
import type { Call } from "../types/values.ts";
import { parseAddress } from "../values/address.ts";
import { didYouMean, itemsOf, parseFields, parseText, show } from "../values/fields.ts";
import { parseSelector } from "../values/selector.ts";
import { abiOf, resolveTarget } from "../values/target.ts";
import { resolveToken } from "../values/token.ts";
import { likelySessions, refusalOf, type Refused, type Settled, type Verdict } from "./subject.ts";

function verdict(pass: boolean, expected: string, refused?: Refused, detail = ""): Verdict {
  return { pass, expected, actual: refused ? describe(refused.failure, detail) : "it succeeded" };
}

function describe({ kind, names, args, data, message }: Failure, detail: string): string {
  const values = args?.length ? `(${args.map((arg) => inspect(arg)).join(", ")})` : "";
  const verb = kind === "revert" ? "reverted" : "was rejected";
  return `it ${verb} with ${names[0] ?? data}${values}${detail}:\n${message}`;
}

export async function failsWith(subject: Settled, name: unknown, args?: unknown): Promise<Verdict> {
  const wanted = parseText(name, "name");
  const values = args === undefined ? undefined : itemsOf(args, "args").map(([arg]) => arg);
  const refused = await refusalOf(subject, []);
  const isNamed = refused?.failure.names.includes(wanted) ?? false;
  if (!isNamed) requireKnownError(wanted);
  const actual = refused?.failure.args ?? [];
  const argsMatch =
    values === undefined ||
    (values.length === actual.length && values.every((arg, at) => isSame(arg, actual[at])));
  const shown = values ? `(${values.map(show).join(", ")})` : "";
  return verdict(isNamed && argsMatch, `fail with ${wanted}${shown}`, refused);
}

/** Under `.not`, a mistyped name would otherwise always pass. */
function requireKnownError(name: string): void {
  const known = [...TEMPO_ERRORS.map((error) => error.name), ...Object.keys(REJECTIONS)];
  if (known.includes(name)) return;
  throw new InputError("name", `Tempo has no error ${show(name)}.${didYouMean(name, known)}`);
}

/** Numbers equal bigints, hex is equal in any case, an object is its address, a function a test. */
function isSame(expected: unknown, actual: unknown): boolean {
  if (typeof expected === "function") return expected(actual) === true;
  if (isHex(actual, 20) && isRecord(expected)) return parseAddress(expected, "args") === actual;
  if (isHex(expected) && isHex(actual)) return lowerCase(expected) === lowerCase(actual);
  const integer = (value: unknown): unknown =>
    Number.isInteger(value) ? BigInt(Number(value)) : value;
  return isDeepStrictEqual(integer(expected), integer(actual));
}

export async function callNotAllowed(subject: Settled, options: unknown): Promise<Verdict> {
  const { address, selector } = parseFields(options, ["address", "selector"], "options");
  const refused = await refusalOf(subject, [address]);
  const isRefused =
    refused?.failure.kind === "revert" && refused.failure.names[0] === "CallNotAllowed";
  const expected = `be refused by the key's scopes${options === undefined ? "" : `, for ${show(options)}`}`;
  if (address === undefined && selector === undefined) return verdict(isRefused, expected, refused);

  const session = sessionFor(refused, address);
  const target =
    address === undefined ? undefined : await resolveTarget(session, address, "address");
  const attempt = isRefused ? await attemptOf(refused) : undefined;
  const call = attempt && firstRefusedCall(attempt.terms.scopes ?? [], attempt.calls);
  const owner = target ?? (call && { address: call.to });
  const wanted =
    selector !== undefined && owner
      ? parseSelector(selector, await abiOf(session, owner), "selector")
      : undefined;
  if (!isRefused) return verdict(false, expected, refused);
  if (call === undefined) throw cannotTell("which call was refused");
  const pass = call.to === (target?.address ?? call.to) && call.data.startsWith(wanted ?? "");
  return verdict(pass, expected, refused, ` for ${await describeScope(session, scopeFor(call))}`);
}

export async function exceedsLimit(subject: Settled, options: unknown): Promise<Verdict> {
  const { token, by } = parseFields(options, ["token", "by"], "options");
  if (by !== undefined && by !== "call" && by !== "fee") {
    throw new InputError("by", `expected "call" or "fee", got ${show(by)}.`);
  }
  const refused = await refusalOf(subject, [token]);
  const cause = refused?.failure.kind === "revert" ? "call" : "fee";
  const isExceeded = refused?.failure.names.includes("SpendingLimitExceeded") ?? false;
  const pass = isExceeded && (by ?? cause) === cause;
  const byWhat = by === undefined ? "" : ` by its ${by}`;
  const detail = isExceeded ? ` by its ${cause}` : "";
  if (token === undefined)
    return verdict(pass, `exceed a spending limit${byWhat}`, refused, detail);

  const session = sessionFor(refused, token);
  const wanted = await resolveToken(session, token, "token");
  const expected = `exceed its limit in ${await describeAddress(session, wanted)}${byWhat}`;
  if (!pass || refused === undefined) return verdict(false, expected, refused, detail);
  const broken = await brokenLimit(session, refused);
  const inToken = ` in ${await describeAddress(session, broken)}`;
  return verdict(broken === wanted, expected, refused, inToken + detail);
}

/** The error names no token, so it is worked out from the transaction and the key's limits. */
async function brokenLimit(session: Session, refused: Refused): Promise<Address> {
  const { terms, calls, feeToken } = await attemptOf(refused);
  const paidIn = await feeTokenOf(session, terms.owner, calls, feeToken);
  if (refused.failure.kind === "rejection") return paidIn;
  const tokens = [...totalsOf(await debitsOf(session, terms.owner, calls)).keys()];
  const [only] = tokens.length === 1 ? tokens : [];
  const broken =
    only ??
    (await findOverspend(session, terms, calls))?.token ??
    // The calls fit, so the fee that was set aside took the room.
    tokens.find((each) => each === paidIn);
  if (broken === undefined) throw cannotTell("which token's limit was exceeded");
  return broken;
}

async function attemptOf(
  refused: Refused,
): Promise<{ terms: Terms; calls: Call[]; feeToken: Address | undefined }> {
  const transaction = await refused.transaction();
  if (!refused.session || !transaction?.from || !transaction.keyId) {
    throw cannotTell("which key and calls failed");
  }
  const { from, keyId, keyAuthorization, feeToken } = transaction;
  const key = { owner: lowerCase(from), id: lowerCase(keyId) };
  const grant = keyAuthorization ? KeyAuthorization.fromRpc(keyAuthorization) : undefined;
  const terms = await readTerms(refused.session, key, grant);
  if (terms.expiry === 0n) throw cannotTell("what the key allowed, as it is no longer on chain");
  return {
    terms,
    calls: callsOf(transaction).flatMap(({ to, data }) => (to ? [{ to, data }] : [])),
    feeToken: feeToken ? lowerCase(feeToken) : undefined,
  };
}

function sessionFor(refused: Refused | undefined, hint: unknown): Session {
  const session = refused?.session ?? likelySessions([hint])[0];
  if (session === undefined) throw cannotTell("which chain this is about");
  return session;
}

function cannotTell(what: string): Error {
  return new TempoClientError(
    `The matcher cannot tell ${what}. Send the transaction through the connection's provider, or leave out the matcher's options.`,
  );
}
