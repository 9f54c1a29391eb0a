import { invalidInput, type RpcError } from "../errors.ts";

const START_OVER = "To start a new chain, move the file away or run `npx hardhat tempo:reset`.";

/** A file that cannot be used as it is. It is never written to. */
export function unusable(path: string, fault: string, fix?: string): RpcError {
  const advice = fix === undefined ? START_OVER : `${fix} ${START_OVER}`;
  return invalidInput(`The state file ${path} ${fault}, and was left untouched.\n${advice}`);
}

export function damaged(path: string, cause: string): RpcError {
  return unusable(path, `is damaged (${cause})`);
}

const SQLITE_BUSY = 5;
const SQLITE_CORRUPT = 11;
const SQLITE_NOTADB = 26;

function sqliteCode(error: unknown): number | undefined {
  const code = error instanceof Error && "errcode" in error ? error.errcode : undefined;
  return typeof code === "number" ? code & 0xff : undefined;
}

export function isBusy(error: unknown): boolean {
  return sqliteCode(error) === SQLITE_BUSY;
}

export function isDamage(error: unknown): boolean {
  const code = sqliteCode(error);
  return code === SQLITE_CORRUPT || code === SQLITE_NOTADB;
}

/** Puts a failure of SQLite or the file system in terms of the state file. Others pass through. */
export function describeFailure(path: string, error: unknown): unknown {
  const code = sqliteCode(error);
  if (!(error instanceof Error) || (code === undefined && !("syscall" in error))) return error;
  if (isDamage(error)) return damaged(path, error.message);
  return invalidInput(`The state file ${path} cannot be used: ${error.message}.`);
}
