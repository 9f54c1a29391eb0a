import type { DatabaseSync, SQLInputValue, StatementSync } from "node:sqlite";
import { crc32 } from "node:zlib";

import { remembered } from "../../../protocol/memoize.ts";
import { damaged, describeFailure, unusable } from "./errors.ts";

/** "TMPO" */
const APPLICATION_ID = 0x544d504f;

/** Raise it, and add a migration, whenever the tables or the JSON of `records.ts` change. */
const FORMAT_VERSION = 1;

// Each `json` has a CRC-32 beside it, since SQLite notices damage to its structure but not to a value.
const SCHEMA = `
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${FORMAT_VERSION};
  CREATE TABLE meta (name TEXT PRIMARY KEY, json TEXT, crc INTEGER);
  CREATE TABLE writes (position INTEGER PRIMARY KEY, place TEXT, json TEXT, crc INTEGER);
  CREATE INDEX writes_by_place ON writes (place);
  CREATE TABLE blocks (number INTEGER PRIMARY KEY, json TEXT, crc INTEGER);
  CREATE TABLE transactions (hash TEXT PRIMARY KEY, block INTEGER) WITHOUT ROWID;
  CREATE TABLE log_keys (key TEXT, block INTEGER, PRIMARY KEY (key, block)) WITHOUT ROWID;
`;

/** The columns `json` and `crc` for a value. */
export function sealed(value: unknown): [string, number] {
  const json = JSON.stringify(value);
  return [json, crc32(json)];
}

/** A locked state file, always inside a transaction that `commit` ends and starts again. */
export class Database {
  readonly path: string;
  readonly isNew: boolean;
  readonly #sqlite: DatabaseSync;
  readonly #statements = new Map<string, StatementSync>();
  #writeFailure: Error | undefined;

  /** Checks the file before anything is written to it. */
  constructor(path: string, sqlite: DatabaseSync) {
    this.path = path;
    this.#sqlite = sqlite;
    const id = this.value("PRAGMA application_id");
    this.isNew = id === 0 && this.value("SELECT count(*) FROM sqlite_schema") === 0;
    if (this.isNew) sqlite.exec("PRAGMA journal_mode = WAL");
    else this.#check(id);
    // A commit then reaches the system before it returns, so it survives the death of this process.
    sqlite.exec("PRAGMA synchronous = NORMAL; BEGIN");
    if (this.isNew) sqlite.exec(SCHEMA);
  }

  run(sql: string, ...parameters: SQLInputValue[]): void {
    // SQLite may drop its transaction when a write fails, and a later one would then leave a gap.
    if (this.#writeFailure !== undefined) throw this.#writeFailure;
    try {
      this.#use(sql, (statement) => statement.run(...parameters));
    } catch (error) {
      if (error instanceof Error) this.#writeFailure = error;
      throw error;
    }
  }

  /** The first column of each row. */
  values(sql: string, ...parameters: SQLInputValue[]): unknown[] {
    const rows = this.#use(sql, (statement) => statement.all(...parameters));
    return rows.map((row) => Object.values(row)[0]);
  }

  value(sql: string, ...parameters: SQLInputValue[]): unknown {
    return this.values(sql, ...parameters)[0];
  }

  /** What `sealed` stored in the first row of a query for `json` and `crc`. */
  unseal<Value>(sql: string, ...parameters: SQLInputValue[]): Value | undefined {
    const row = this.#use(sql, (statement) => statement.get(...parameters));
    if (row === undefined) return undefined;
    if (typeof row.json === "string" && crc32(row.json) === row.crc) return JSON.parse(row.json);
    throw damaged(this.path, "a record does not match its checksum");
  }

  commit(): void {
    this.run("COMMIT");
    this.run("BEGIN");
  }

  #check(applicationId: unknown): void {
    if (applicationId !== APPLICATION_ID)
      throw unusable(this.path, "was not made by hardhat-tempo");
    const format = Number(this.value("PRAGMA user_version"));
    if (format > FORMAT_VERSION) {
      const fault = `has format ${format}, newer than the format ${FORMAT_VERSION} that this version reads`;
      throw unusable(this.path, fault, "Upgrade hardhat-tempo to open it.");
    }
    if (format !== FORMAT_VERSION) throw damaged(this.path, "it names no format");
    if (this.value("PRAGMA quick_check(1)") !== "ok") {
      throw damaged(this.path, "it fails SQLite's integrity check");
    }
  }

  #use<Result>(sql: string, action: (statement: StatementSync) => Result): Result {
    try {
      return action(remembered(this.#statements, sql, () => this.#sqlite.prepare(sql)));
    } catch (error) {
      throw describeFailure(this.path, error);
    }
  }
}
