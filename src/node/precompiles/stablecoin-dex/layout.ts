import { STABLECOIN_DEX } from "../../../protocol/addresses.ts";
import {
  address,
  array,
  bool,
  bytes32,
  type HandleOf,
  int16,
  layout,
  mapping,
  struct,
  uint8,
  uint16,
  uint32,
  uint64,
  uint128,
  uint256,
  type ValueOf,
} from "../../storage/index.ts";
import type { Space } from "../../storage/types.ts";

/** The orders at one tick form a queue, oldest first. */
const level = struct({
  queue: struct({ head: uint128, tail: uint128 }),
  /** What remains of those orders. From T12 it is stale, and never touched. */
  liquidity: uint128,
});

const book = struct({
  base: address,
  quote: address,
  bids: mapping(int16, level),
  asks: mapping(int16, level),
  bestBidTick: int16,
  bestAskTick: int16,
  /** The book's index in `bookKeys`, plus one. Zero for a book from before T8, until it is set. */
  position: uint32,
  /** One bit for each tick that has orders, 256 ticks to a word. */
  bidBitmap: mapping(int16, uint256),
  askBitmap: mapping(int16, uint256),
});

const wideOrder = struct({
  orderId: uint128,
  maker: address,
  bookKey: bytes32,
  isBid: bool,
  tick: int16,
  amount: uint128,
  remaining: uint128,
  prev: uint128,
  next: uint128,
  isFlip: bool,
  flipTick: int16,
});

const packedFields = {
  maker: address,
  flags: uint8,
  tick: int16,
  flipTick: int16,
  bookIndex: uint32,
  reserved: uint16,
  /** The first slot's top byte, which a wide order leaves zero. */
  version: uint8,
  amount: uint128,
  remaining: uint128,
  prev: uint128,
  next: uint128,
};

/** The ways to store an order, in the order of their version numbers 0, 1 and 2. */
export const ORDER_FORMATS = {
  wide: wideOrder,
  /** TIP-1062, for a book that has no index. */
  keyed: struct({ ...packedFields, bookKey: bytes32 }),
  /** TIP-1087 */
  indexed: struct(packedFields),
};

/** Where an order starts. Its format says how many slots follow. */
export interface OrderRecord {
  readonly space: Space;
  readonly slot: bigint;
}

export const dexStorage = layout(STABLECOIN_DEX, {
  books: mapping(bytes32, book),
  orders: mapping(uint128, { size: 32, handle: (space, slot): OrderRecord => ({ space, slot }) }),
  /** By user, then token: proceeds and refunds that wait to be withdrawn or traded again. */
  balances: mapping(address, mapping(address, uint128)),
  nextOrderId: uint128,
  bookKeys: array(bytes32),
  credits: mapping(address, uint64),
});

export type Book = ValueOf<typeof book>;
export type StoredBook = HandleOf<typeof book>;
export type Level = ValueOf<typeof level>;
export type StoredLevel = HandleOf<typeof level>;
/** An order, whichever way it is stored. Amounts are in the base token. */
export type Order = ValueOf<typeof wideOrder>;
