import { rulesFor } from "../../src/protocol/forks/hardforks.ts";

/** An estimate ignores `feePayer`, as on the node. Where a sponsor costs gas, these fields ask for it. */
export function awaitingSponsor(hardfork) {
  if (!rulesFor(hardfork).signerAccountChecks) return {};
  return { feePayerSignature: { r: "0x0", s: "0x0", yParity: "0x0" } };
}
