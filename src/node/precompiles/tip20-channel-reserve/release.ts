import { CHANNEL_RESERVE } from "../../../protocol/addresses.ts";
import type { Context } from "../../storage/context.ts";
import { trackCredits } from "../storage-credits/credits.ts";
import { grantUserCredits } from "../user-credits.ts";
import { inForkOrder, payPayee, refundPayer, requirePayerMaySend } from "./custody.ts";
import type { Channel } from "./identity.ts";
import { channelEvents } from "./interface.ts";
import { channelStorage } from "./layout.ts";

/** TIP-1066: the freed slot pays for the payer's next channel. */
function forget(ctx: Context, { id, payer }: Channel): void {
  const { states, credits } = channelStorage(ctx);
  const freed = trackCredits(ctx, CHANNEL_RESERVE, () => states.at(id).delete());
  grantUserCredits(ctx, CHANNEL_RESERVE, credits.at(payer), freed);
}

/** Ends a channel. Its payee is left with `total` in all, and its payer gets the rest. */
export function releaseChannel(ctx: Context, channel: Channel, total: bigint): void {
  const { id, payer, payee, state } = channel;
  const refund = state.deposit - total;
  const payOut = (): void => {
    if (total > state.settled) {
      requirePayerMaySend(ctx, channel);
      payPayee(ctx, channel, total - state.settled);
    }
    if (refund > 0n) refundPayer(ctx, channel, refund);
  };
  inForkOrder(ctx, () => forget(ctx, channel), payOut);
  ctx.emit(CHANNEL_RESERVE, channelEvents.ChannelClosed(id, payer, payee, total, refund));
}
