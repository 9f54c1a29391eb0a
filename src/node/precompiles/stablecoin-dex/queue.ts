// The doubly linked list of the orders at one tick.
import type { Context } from "../../storage/context.ts";
import { checked } from "../../storage/failures.ts";
import { BookSide } from "./book-side.ts";
import { creditMaker, slotsFreedBy } from "./funds.ts";
import type { Book, Order } from "./layout.ts";
import { orderField, orderMaker, readOrder, writeOrder } from "./order-records.ts";
import { type Pair, pairKey } from "./pairs.ts";

/** Puts an order last at its tick and sets its `prev`. The caller writes the order itself. */
export function enqueue(ctx: Context, order: Order): Book {
  const side = new BookSide(ctx, order.bookKey, order.isBid);
  const book = side.readBook();
  const level = side.readLevel(order.tick);
  const { queue } = level;
  if (queue.tail === 0n) {
    queue.head = order.orderId;
    side.openTick(order.tick, book);
  } else if (ctx.rules.packedOrders) {
    orderField(ctx, queue.tail, "next").write(order.orderId);
  } else {
    writeOrder(ctx, { ...readOrder(ctx, queue.tail), next: order.orderId }, book);
  }
  order.prev = queue.tail;
  queue.tail = order.orderId;
  side.writeLevel(order.tick, level, order.remaining);
  return book;
}

/** A link that becomes zero may free a slot of the neighbour's, whose maker paid for it. */
function relink(ctx: Context, neighbour: bigint, link: "prev" | "next", target: bigint): void {
  const freed = slotsFreedBy(ctx, () => orderField(ctx, neighbour, link).write(target));
  if (freed > 0n) creditMaker(ctx, orderMaker(ctx, neighbour), freed);
}

/** Takes an order out of its queue, wherever it stands. Its own record stays. */
export function dequeue(ctx: Context, side: BookSide, order: Order): void {
  const { prev, next, tick, remaining } = order;
  const level = side.readLevel(tick);
  if (prev === 0n) level.queue.head = next;
  else relink(ctx, prev, "next", next);
  if (next === 0n) level.queue.tail = prev;
  else relink(ctx, next, "prev", prev);

  if (level.queue.head === 0n) {
    side.closeTick(tick);
    if (side.bestTick(side.readBook()) === tick) side.setBestTick(side.tickAfter(tick));
  }
  if (prev === 0n || next === 0n) side.writeLevel(tick, level, -remaining);
  else side.writeTotal(tick, level, -remaining);
}

/** The first and last order at a tick, and what remains of all its orders. */
export function summarizeTick(
  ctx: Context,
  pair: Pair,
  tick: number,
  isBid: boolean,
): [head: bigint, tail: bigint, liquidity: bigint] {
  const side = new BookSide(ctx, pairKey(pair), isBid);
  const { queue, liquidity } = side.readLevel(tick);
  if (!ctx.rules.perOrderQuotes) return [queue.head, queue.tail, liquidity];
  let total = 0n;
  for (let id = queue.head; id !== 0n;) {
    const order = readOrder(ctx, id, side.key);
    total = checked(total + order.remaining, 128);
    id = order.next;
  }
  return [queue.head, queue.tail, total];
}
