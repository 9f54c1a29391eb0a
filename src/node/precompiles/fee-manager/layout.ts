import { FEE_MANAGER } from "../../../protocol/addresses.ts";
import {
  address,
  bytes32,
  layout,
  mapping,
  struct,
  transient,
  uint128,
  uint256,
} from "../../storage/index.ts";

export const feeManagerStorage = layout(FEE_MANAGER, {
  validatorTokens: mapping(address, address),
  userTokens: mapping(address, address),
  /** By validator, then token. */
  collectedFees: mapping(address, mapping(address, uint256)),
  pools: mapping(bytes32, struct({ reserveUserToken: uint128, reserveValidatorToken: uint128 })),
  totalShares: mapping(bytes32, uint256),
  shares: mapping(bytes32, mapping(address, uint256)),
  /** What each pool must keep, so that this transaction's fee can still be converted at its end. */
  reserved: transient(mapping(bytes32, uint128)),
  /** The token that this transaction's fee passes through, if it takes two hops. */
  hopToken: transient(address),
});
