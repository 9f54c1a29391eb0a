import { hashSignature } from "../../protocol/abi/shape.ts";
import {
  FEE_MANAGER,
  hasTokenPrefix,
  PATH_USD,
  STABLECOIN_DEX,
  ZERO_ADDRESS,
} from "../../protocol/addresses.ts";
import { type Address, bytesToHex, type Hex, utf8ToBytes } from "../../protocol/bytes.ts";
import { ErrorCode } from "../../protocol/error-codes.ts";
import { printable } from "../../protocol/format.ts";
import { checksumAddress } from "../../protocol/keccak.ts";
import { userToken } from "../precompiles/fee-manager/preferences.ts";
import { describeToken, isUsd } from "../precompiles/tip20/identity.ts";
import { tip20 } from "../precompiles/tip20/layout.ts";
import type { Context } from "../storage/context.ts";
import { plainRefusal, type Rejection, type RejectionData } from "./rejection.ts";
import { type Call, TEMPO_TYPE, type Transaction } from "./types.ts";

export interface FeeToken {
  readonly token: Address;
  /** Completes "it is the fee token because", for explanations. */
  readonly because: string;
}

const SET_USER_TOKEN = hashSignature("setUserToken(address)");
const TRANSFERS = ["transfer(address,uint256)", "transferWithMemo(address,uint256,bytes32)"].map(
  hashSignature,
);
const DISTRIBUTE_REWARD = hashSignature("distributeReward(uint256)");
const SWAPS = ["In", "Out"].map((side) =>
  hashSignature(`swapExactAmount${side}(address,address,uint128,uint128)`),
);

/** The first rule that names a token wins. What it reads stays warm for the calls. */
export function chooseFeeToken(ctx: Context, tx: Transaction, payer: Address): FeeToken {
  if (tx.feeToken !== undefined) return { token: tx.feeToken, because: "`feeToken` names it" };

  const [first] = tx.calls;
  if (tx.type !== TEMPO_TYPE && first.to === FEE_MANAGER && selectorIn(first) === SET_USER_TOKEN) {
    const token = firstAddressIn(first, 1);
    if (token) return { token, because: "this transaction makes it the sender's preference" };
  }

  const preferred = userToken(ctx, payer);
  if (preferred !== ZERO_ADDRESS)
    return { token: preferred, because: "it is the payer's stored preference" };

  const movesToken = (call: Call): boolean =>
    call.to === first.to &&
    (TRANSFERS.includes(selectorIn(call)) ||
      (selectorIn(call) === DISTRIBUTE_REWARD && !ctx.rules.onlyTransfersPickFeeToken));
  if (payer === tx.sender && tx.calls.every(movesToken) && isUsable(ctx, first.to)) {
    return {
      token: first.to,
      because: "the transaction only transfers it, and the payer has no preference",
    };
  }

  if (tx.calls.length === 1 && first.to === STABLECOIN_DEX && SWAPS.includes(selectorIn(first))) {
    const token = firstAddressIn(first, 4);
    if (isUsable(ctx, token))
      return { token, because: "the swap sells it, and the payer has no preference" };
  }
  return {
    token: PATH_USD,
    because: "the transaction names no other, and the payer has no preference",
  };
}

/** A transaction that is free may name any TIP-20 address. */
export function checkFeeToken(ctx: Context, choice: FeeToken, isFree: boolean): void {
  const { token } = choice;
  if (!hasTokenPrefix(token)) {
    const data = { reason: "FeeTokenNotTip20", name: "FeeTokenNotTip20Error" };
    throw unusableFeeToken(
      ctx,
      choice,
      data,
      "is not a TIP-20 token; fee tokens must be TIP-20 tokens",
    );
  }
  if (isFree) return;

  const stored = tip20(ctx, token).currency.read();
  if (stored === "USD") return;
  const size = utf8ToBytes(stored).length;
  const currency = size > 31 ? `<${size} bytes>` : stored;
  const data = { reason: "FeeTokenNotUsdCurrency", name: "FeeTokenNotUsdError", currency };
  const fault = `uses currency ${printable(JSON.stringify(currency))}; fee tokens must be USD-denominated TIP-20 tokens`;
  const isDeployed = ctx.journal.account(token).code.length > 0;
  throw unusableFeeToken(
    ctx,
    choice,
    data,
    fault,
    isDeployed ? "" : "No token has been created at that address. ",
  );
}

export function unusableFeeToken(
  ctx: Context,
  choice: FeeToken,
  data: RejectionData,
  fault: string,
  note = "",
): Rejection {
  const token = checksumAddress(choice.token);
  return plainRefusal({
    ...data,
    token,
    code: ErrorCode.transactionRejected,
    text: `fee token ${token} ${fault}`,
    explanation: `${note}${whyThisToken(ctx, choice)} Pass another USD token as \`feeToken\`.`,
  });
}

export function whyThisToken(ctx: Context, { token, because }: FeeToken): string {
  return `The fee is due in ${describeToken(ctx, token)} because ${because}.`;
}

function isUsable(ctx: Context, token: Address | undefined): token is Address {
  return token !== undefined && hasTokenPrefix(token) && isUsd(ctx, token);
}

function selectorIn({ data }: Call): Hex {
  return bytesToHex(data.subarray(0, 4));
}

/** The node reads it leniently: all argument words must be there, and padding is ignored. */
function firstAddressIn({ data }: Call, words: number): Address | undefined {
  return data.length >= 4 + 32 * words ? bytesToHex(data, 16, 36) : undefined;
}
