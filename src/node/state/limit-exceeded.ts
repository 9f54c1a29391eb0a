import { ErrorCode } from "../../protocol/error-codes.ts";

/**
 * Work that would stall this process or exhaust its memory. These limits are ours, not Tempo's, so
 * this ends the whole request and no contract can catch it.
 */
export class LimitExceeded extends Error {
  override readonly name = "LimitExceeded";
  readonly code = ErrorCode.limitExceeded;
}
