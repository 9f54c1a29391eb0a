import type { HandleOf, Space, StorageType } from "./types.ts";

export type Fields = Readonly<Record<string, StorageType>>;

export type FieldHandles<TheFields extends Fields> = {
  readonly [Name in keyof TheFields]: HandleOf<TheFields[Name]>;
};

export interface PlacedField {
  readonly name: string;
  readonly type: StorageType;
  /** Counted from the first field's slot. */
  readonly slot: bigint;
  /** In bits from the low end. */
  readonly shift: bigint;
}

/** Solidity's packing: a field joins the slot before it if it fits there. `size` is in bytes. */
export function place(fields: Fields): { placed: PlacedField[]; size: number } {
  let end = 0;
  const nextSlot = (): number => Math.ceil(end / 32) * 32;
  const placed = Object.entries(fields).map(([name, type]) => {
    const start = end + type.size <= nextSlot() ? end : nextSlot();
    end = start + type.size;
    return { name, type, slot: BigInt(start >> 5), shift: BigInt(8 * (start % 32)) };
  });
  return { placed, size: nextSlot() };
}

/** Adds a getter for each field, so that making a handle costs the same however many there are. */
export function addFieldGetters(
  prototype: { space: Space; slot: bigint },
  placed: readonly PlacedField[],
): void {
  for (const field of placed) {
    const shared = placed.some((other) => other !== field && other.slot === field.slot);
    const shift = shared ? field.shift : undefined;
    Object.defineProperty(prototype, field.name, {
      get(this: typeof prototype) {
        return field.type.handle(this.space, this.slot + field.slot, shift);
      },
    });
  }
}
