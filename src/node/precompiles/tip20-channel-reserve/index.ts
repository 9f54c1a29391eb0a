import { tip20ChannelReserveAbi } from "../../../protocol/abis/tip20-channel-reserve.ts";
import { definePrecompile } from "../define.ts";
import { preservingCredits } from "../user-credits.ts";
import { channelId, channelState } from "./identity.ts";
import { channelStorage } from "./layout.ts";
import { close, settle } from "./payee.ts";
import { CLOSE_GRACE_PERIOD, open, requestClose, topUp, withdraw } from "./payer.ts";
import { domainSeparator, VOUCHER_TYPE, voucherDigest } from "./vouchers.ts";

export const tip20ChannelReserve = definePrecompile({
  name: "TIP20ChannelReserve",
  abi: tip20ChannelReserveAbi,
  functions: {
    open: preservingCredits(open),
    topUp: preservingCredits(topUp),
    requestClose: preservingCredits(requestClose),
    withdraw: preservingCredits(withdraw),
    settle: preservingCredits(settle),
    close: preservingCredits(close),

    getChannel: (ctx, descriptor) => ({
      descriptor,
      state: channelState(ctx, channelId(ctx, descriptor)),
    }),
    getChannelState: channelState,
    getChannelStatesBatch: (ctx, ids) => ids.map((id) => channelState(ctx, id)),
    storageCredits: {
      since: "storageCredits",
      run: (ctx, payer) => channelStorage(ctx).credits.at(payer).read(),
    },

    computeChannelId: (
      ctx,
      payer,
      payee,
      operator,
      token,
      salt,
      authorizedSigner,
      expiringNonceHash,
    ) =>
      channelId(ctx, { payer, payee, operator, token, salt, authorizedSigner, expiringNonceHash }),
    getVoucherDigest: voucherDigest,
    domainSeparator,
    VOUCHER_TYPEHASH: () => VOUCHER_TYPE,
    CLOSE_GRACE_PERIOD: () => CLOSE_GRACE_PERIOD,
  },
});
