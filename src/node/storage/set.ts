import { array, type StoredArray } from "./array.ts";
import { type Mapping, mapping } from "./mapping.ts";
import { type Scalar, uint32 } from "./scalars.ts";
import type { StorageType, Stored } from "./types.ts";

/** An array of members, and in the next slot a map to their positions, counted from 1. */
export class StoredSet<Value> implements Stored<readonly Value[]> {
  readonly slot: bigint;
  readonly #members: StoredArray<Value, Stored<Value>>;
  readonly #positions: Mapping<Value, Stored<number>>;

  constructor(
    members: StoredArray<Value, Stored<Value>>,
    positions: Mapping<Value, Stored<number>>,
  ) {
    this.slot = members.slot;
    this.#members = members;
    this.#positions = positions;
  }

  length(): number {
    return this.#members.length();
  }

  has(value: Value): boolean {
    return this.#positions.at(value).read() !== 0;
  }

  /** Returns whether the value is new. */
  add(value: Value): boolean {
    if (this.has(value)) return false;
    this.#positions.at(value).write(this.length() + 1);
    this.#members.push(value);
    return true;
  }

  /** Returns whether the value was a member. The last member takes its place. */
  remove(value: Value): boolean {
    const position = this.#positions.at(value).read();
    if (position === 0) return false;
    const length = this.length();
    const last = this.#members.at(length - 1);
    if (position !== length) this.#put(position - 1, last.read());
    last.delete();
    this.#members.setLength(length - 1);
    this.#positions.at(value).delete();
    return true;
  }

  /** One read for each member, even where they share a slot. */
  read(): Value[] {
    const values: Value[] = [];
    for (let i = 0, length = this.length(); i < length; i++) {
      values.push(this.#members.at(i).read());
    }
    return values;
  }

  /** The values must be distinct. */
  write(values: readonly Value[]): void {
    const oldLength = this.#forgetPositions();
    values.forEach((value, i) => this.#put(i, value));
    this.#members.setLength(values.length);
    for (let i = values.length; i < oldLength; i++) this.#members.at(i).delete();
  }

  delete(): void {
    this.#forgetPositions();
    this.#members.delete();
  }

  #put(index: number, value: Value): void {
    this.#positions.at(value).write(index + 1);
    this.#members.at(index).write(value);
  }

  #forgetPositions(): number {
    const length = this.length();
    for (let i = 0; i < length; i++) this.#positions.at(this.#members.at(i).read()).delete();
    return length;
  }
}

export function set<Value>(memberType: Scalar<Value>): StorageType<StoredSet<Value>> {
  const members = array<Value, Stored<Value>>(memberType);
  const positions = mapping(memberType, uint32);
  return {
    size: 64,
    handle: (space, slot) =>
      new StoredSet(members.handle(space, slot), positions.handle(space, slot + 1n)),
  };
}
