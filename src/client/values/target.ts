import { size, toFunctionSelector, trim, type Abi, type Address, type Hex } from "viem";
import { precompileAbi } from "../../protocol/abis/index.ts";
import { isRecord } from "../../protocol/record.ts";
import { SYSTEM_PRECOMPILES } from "../../protocol/system-precompiles.ts";
import type { ContractArtifact, Session } from "../connection/session.ts";
import { parseAddress } from "./address.ts";
import { functionsOf } from "./selector.ts";
import { isSymbol, resolveToken } from "./token.ts";

const PUSH0 = 0x5f;

export interface Target {
  address: Address;
  /** The ABI that came with a contract instance. */
  abi?: Abi | undefined;
}

/** What a call goes to: an address, a contract instance, a precompile's name or a token's symbol. */
export async function resolveTarget(
  session: Session,
  value: unknown,
  field: string,
): Promise<Target> {
  if (!isSymbol(value)) {
    const address = parseAddress(value, field, ", a token's symbol or a contract instance");
    return { address, abi: abiOfInstance(value) };
  }
  const name = value.trim().toLowerCase();
  const precompile = [...SYSTEM_PRECOMPILES].find(([, each]) => each.name.toLowerCase() === name);
  return { address: precompile?.[0] ?? (await resolveToken(session, value, field)) };
}

function abiOfInstance(instance: unknown): Abi | undefined {
  if (!isRecord(instance)) return undefined;
  if (Array.isArray(instance.abi)) return instance.abi as Abi;
  const ethers = instance.interface;
  if (!isRecord(ethers) || typeof ethers.formatJson !== "function") return undefined;
  return JSON.parse(String(ethers.formatJson())) as Abi;
}

/** The name and ABI of the precompile or the project's contract at an address. */
export async function contractAt(
  session: Session,
  address: Address,
): Promise<{ name: string; abi: Abi } | undefined> {
  const abi = precompileAbi(address);
  if (abi !== undefined) return { name: SYSTEM_PRECOMPILES.get(address)?.name ?? "TIP20", abi };
  if (session.options.getArtifacts === undefined) return undefined;
  const code = await session.rpc<Hex>("eth_getCode", address, "latest");
  if (code === "0x") return undefined;
  const artifact = (await session.options.getArtifacts()).find((each) => isCodeOf(each, code));
  return artifact && { name: artifact.contractName, abi: artifact.abi as Abi };
}

/** Immutables and the addresses of libraries are filled in at deployment, so they may differ. */
function isCodeOf(artifact: ContractArtifact, code: Hex): boolean {
  if (artifact.deployedBytecode.length !== code.length) return false;
  let expected = artifact.deployedBytecode.replace(/__\$\w{34}\$__/g, (library, at: number) =>
    code.slice(at, at + library.length),
  );
  for (const { start, length } of Object.values(artifact.immutableReferences ?? {}).flat()) {
    const [from, to] = [2 + 2 * start, 2 + 2 * (start + length)];
    expected = expected.slice(0, from) + code.slice(from, to) + expected.slice(to);
  }
  return expected.toLowerCase() === code.toLowerCase();
}

export async function abiOf(session: Session, { address, abi }: Target): Promise<Abi | undefined> {
  return abi ?? (await contractAt(session, address))?.abi ?? dispatchedAt(session, address);
}

/**
 * The project's functions that the code at an address answers to. They outlast another build
 * profile and an edit of the source, after which no artifact has that code.
 */
async function dispatchedAt(session: Session, address: Address): Promise<Abi | undefined> {
  const artifacts = (await session.options.getArtifacts?.()) ?? [];
  if (artifacts.length === 0) return undefined;
  const code = await session.rpc<Hex>("eth_getCode", address, "latest");
  const all = artifacts.flatMap(({ abi }) => functionsOf(abi as Abi));
  const bySelector = new Map(all.map((item) => [toFunctionSelector(item), item]));
  const found = [...bySelector].filter(([selector]) => dispatches(code, selector));
  if (found.length === 0) return undefined;
  // The code may have more functions, so any signature must still be taken, as behind a fallback.
  return [...found.map(([, item]) => item), { type: "fallback", stateMutability: "nonpayable" }];
}

/** solc pushes a selector without its leading zeros, and compares it: `DUP2`?, then `EQ` or `SUB`. */
function dispatches(code: Hex, selector: Hex): boolean {
  const value = trim(selector);
  const push = (PUSH0 + size(value)).toString(16);
  return new RegExp(`${push}${value.slice(2)}(81)?(14|03)`, "i").test(code);
}
