import { equalBytes, type Hex } from "../../protocol/encoding/bytes.ts";
import { keccakHex } from "../../protocol/encoding/keccak.ts";
import { Recent } from "../../util/recent.ts";

const LONGEST = 2 ** 17;

const latestOfLength = new Recent<number, { code: Uint8Array; hash: Hex }>(128);

/** An estimate, its transaction and each later test deploy the same code, and comparing beats hashing. */
export function codeHashOf(code: Uint8Array): Hex {
  const latest = latestOfLength.get(code.length);
  if (latest !== undefined && equalBytes(latest.code, code)) return latest.hash;
  const hash = keccakHex(code);
  if (code.length <= LONGEST) latestOfLength.set(code.length, { code: new Uint8Array(code), hash });
  return hash;
}
