import {
  address,
  bool,
  bytes32,
  mapping,
  sharedLayout,
  string,
  struct,
  uint64,
  uint128,
  uint256,
} from "../../storage/index.ts";

/** One token's storage: `tip20(ctx, token).balances.at(account).read()`. */
export const tip20 = sharedLayout({
  roles: mapping(address, mapping(bytes32, bool)),
  roleAdmins: mapping(bytes32, bytes32),
  name: string,
  symbol: string,
  currency: string,
  logoUri: string,
  quoteToken: address,
  nextQuoteToken: address,
  transferPolicyId: uint64,
  totalSupply: uint256,
  balances: mapping(address, uint256),
  allowances: mapping(address, mapping(address, uint256)),
  permitNonces: mapping(address, uint256),
  paused: bool,
  supplyCap: uint256,
  // Never used, but the fields after it count its slot.
  salts: mapping(bytes32, bool),
  globalRewardPerToken: uint256,
  optedInSupply: uint128,
  userRewardInfo: mapping(
    address,
    struct({ rewardRecipient: address, rewardPerToken: uint256, rewardBalance: uint256 }),
  ),
});
