import { type Address, wordToAddress } from "../../protocol/bytes.ts";
import type { FrameInfo, Result } from "./types.ts";

/** Osaka's set. */
const NAMES = new Map<Address, string>(
  Object.entries({
    ecrecover: 0x01n,
    sha256: 0x02n,
    ripemd160: 0x03n,
    identity: 0x04n,
    modexp: 0x05n,
    bn254Add: 0x06n,
    bn254Mul: 0x07n,
    bn254Pairing: 0x08n,
    blake2f: 0x09n,
    pointEvaluation: 0x0an,
    bls12G1Add: 0x0bn,
    bls12G1Msm: 0x0cn,
    bls12G2Add: 0x0dn,
    bls12G2Msm: 0x0en,
    bls12Pairing: 0x0fn,
    bls12MapFpToG1: 0x10n,
    bls12MapFp2ToG2: 0x11n,
    p256Verify: 0x100n,
  }).map(([name, address]) => [wordToAddress(address), name]),
);

/** The name of Ethereum's precompile at an address. */
export function ethereumPrecompileAt(address: Address): string | undefined {
  return NAMES.get(address);
}

/** Throws `FrameHalt` or `OutOfGas` for a halt. */
export async function runEthereumPrecompile(frame: FrameInfo): Promise<Result> {
  const { runStockPrecompile } = await import("./reference/precompiles.ts");
  return { status: "success", refund: 0, ...(await runStockPrecompile(frame)) };
}
