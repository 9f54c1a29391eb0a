import { checked } from "./failures.ts";
import { requireReadable } from "./length.ts";
import { dataSlot } from "./mapping.ts";
import { Scalar } from "./scalars.ts";
import { type Space, type Storable, type Stored, Whole } from "./types.ts";

/** Where the items of an array lie. Those of up to 16 bytes share slots. */
class Items<Value, Handle extends Stored<Value>> {
  readonly type: Storable<Value, Handle>;
  readonly #packed: Scalar<Value> | undefined;
  readonly #perSlot: number;

  constructor(type: Storable<Value, Handle>) {
    this.type = type;
    this.#packed = type instanceof Scalar && type.size <= 16 ? type : undefined;
    this.#perSlot = this.#packed ? Math.floor(32 / type.size) : 1;
  }

  #slot(start: bigint, index: number): bigint {
    return start + BigInt(Math.floor(index / this.#perSlot) * Math.ceil(this.type.size / 32));
  }

  #shift(index: number): bigint {
    return BigInt(8 * this.type.size * (index % this.#perSlot));
  }

  handle(space: Space, start: bigint, index: number): Handle {
    const shift = this.#packed && this.#shift(index);
    return this.type.handle(space, this.#slot(start, index), shift);
  }

  append(space: Space, start: bigint, index: number, value: Value): void {
    if (this.#packed) this.handle(space, start, index).write(value);
    else this.type.store(space, this.#slot(start, index), value, true);
  }

  load(space: Space, start: bigint, length: number): Value[] {
    const values: Value[] = [];
    let word = 0n;
    for (let i = 0; i < length; i++) {
      requireReadable(i / this.#perSlot, length);
      const slot = this.#slot(start, i);
      if (this.#packed && i % this.#perSlot === 0) word = space.load(slot);
      values.push(
        this.#packed ? this.#packed.extract(word, this.#shift(i)) : this.type.load(space, slot),
      );
    }
    return values;
  }

  store(space: Space, start: bigint, values: readonly Value[]): void {
    let word = 0n;
    values.forEach((value, i) => {
      if (!this.#packed) return this.type.store(space, this.#slot(start, i), value);
      word |= this.#packed.toWord(value) << this.#shift(i);
      if ((i + 1) % this.#perSlot !== 0 && i + 1 < values.length) return;
      space.store(this.#slot(start, i), word);
      word = 0n;
    });
  }

  /** Clears the slots that hold only items from `from` up to `to`. */
  clear(space: Space, start: bigint, from: number, to: number): void {
    for (let i = Math.ceil(from / this.#perSlot) * this.#perSlot; i < to; i += this.#perSlot) {
      this.type.clear(space, this.#slot(start, i));
    }
  }
}

function lengthAt(space: Space, slot: bigint): number {
  return Number(checked(space.load(slot), 32));
}

export class StoredArray<Value, Handle extends Stored<Value>> extends Whole<readonly Value[]> {
  readonly #items: Items<Value, Handle>;
  #start: bigint | undefined;

  constructor(
    type: Storable<readonly Value[]>,
    items: Items<Value, Handle>,
    space: Space,
    slot: bigint,
  ) {
    super(type, space, slot);
    this.#items = items;
  }

  length(): number {
    return lengthAt(this.space, this.slot);
  }

  /** Writes the length alone. */
  setLength(length: number): void {
    this.space.store(this.slot, BigInt(length));
  }

  /** Costs no gas, and does not look at the length. */
  at(index: number): Handle {
    return this.#items.handle(this.space, (this.#start ??= dataSlot(this.slot)), index);
  }

  push(value: Value): void {
    const length = this.length();
    this.#items.append(this.space, dataSlot(this.slot), length, value);
    this.setLength(length + 1);
  }

  pop(): Value | undefined {
    const length = this.length();
    if (length === 0) return undefined;
    const last = this.at(length - 1);
    const value = last.read();
    last.delete();
    this.setLength(length - 1);
    return value;
  }
}

export function array<Value, Handle extends Stored<Value>>(
  itemType: Storable<Value, Handle>,
): Storable<readonly Value[], StoredArray<Value, Handle>> {
  const items = new Items(itemType);
  const type: Storable<readonly Value[], StoredArray<Value, Handle>> = {
    size: 32,
    dynamic: true,
    handle: (space, slot) => new StoredArray(type, items, space, slot),
    load: (space, slot) => items.load(space, dataSlot(slot), lengthAt(space, slot)),
    store(space, slot, values, fresh) {
      const start = dataSlot(slot);
      if (space.ctx.rules.tailCleanup && !fresh) {
        items.clear(space, start, values.length, lengthAt(space, slot));
      }
      space.store(slot, BigInt(values.length));
      items.store(space, start, values);
    },
    clear(space, slot) {
      const length = lengthAt(space, slot);
      space.store(slot, 0n);
      items.clear(space, dataSlot(slot), 0, length);
    },
  };
  return type;
}
