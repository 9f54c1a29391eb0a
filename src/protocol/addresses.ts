import type { Address } from "./encoding/bytes.ts";

export const ZERO_ADDRESS: Address = "0x0000000000000000000000000000000000000000";

export const ACCOUNT_KEYCHAIN: Address = "0xaaaaaaaa00000000000000000000000000000000";
export const ADDRESS_REGISTRY: Address = "0xfdc0000000000000000000000000000000000000";
export const CHANNEL_RESERVE: Address = "0x4d50500000000000000000000000000000000000";
export const CONFIGURABLE_ACCOUNT: Address = "0xaacc000000000000000000000000000000000000";
export const CURRENT_COMMITTEE: Address = "0xc077e00000000000000000000000000000000000";
export const FEE_MANAGER: Address = "0xfeec000000000000000000000000000000000000";
export const NONCE_MANAGER: Address = "0x4e4f4e4345000000000000000000000000000000";
export const RECEIVE_POLICY_GUARD: Address = "0xb10c000000000000000000000000000000000000";
export const SIGNATURE_VERIFIER: Address = "0x5165300000000000000000000000000000000000";
export const STABLECOIN_DEX: Address = "0xdec0000000000000000000000000000000000000";
export const STORAGE_CREDITS: Address = "0x1060000000000000000000000000000000000000";
export const TIP20_FACTORY: Address = "0x20fc000000000000000000000000000000000000";
export const TIP403_REGISTRY: Address = "0x403c000000000000000000000000000000000000";
export const VALIDATOR_CONFIG: Address = "0xcccccccc00000000000000000000000000000000";
export const VALIDATOR_CONFIG_V2: Address = "0xcccccccc00000000000000000000000000000001";
export const ZONE_FACTORY: Address = "0x5af2000000000000000000000000000000000000";

export const CREATE2_DEPLOYER: Address = "0x4e59b44847b379578588920ca78fbf26c0b4956c";
export const MULTICALL3: Address = "0xca11bde05977b3631167028862be2a173976ca11";
export const PERMIT2: Address = "0x000000000022d473030f116ddee9f6b43ac78ba3";

/** Account 0 of the mnemonic "test test … junk", which administers Tempo's dev node. */
export const FIRST_DEV_ACCOUNT: Address = "0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266";

export const PATH_USD: Address = "0x20c0000000000000000000000000000000000000";
/** OpenUSD, at the same address on mainnet and Moderato. */
export const OUSD: Address = "0x20c0000000000000000000006a37da5c996874be";

/** The tokens that a development chain has at every hardfork, by symbol. */
export const GENESIS_TOKENS = {
  pathUSD: PATH_USD,
  AlphaUSD: "0x20c0000000000000000000000000000000000001",
  BetaUSD: "0x20c0000000000000000000000000000000000002",
  ThetaUSD: "0x20c0000000000000000000000000000000000003",
} as const satisfies Record<string, Address>;

/** Those, and the one that T13 added. `genesisTokens` says which of them a chain starts with. */
export const BUILT_IN_TOKENS = { ...GENESIS_TOKENS, OUSD } as const;

/** The first 12 bytes of every TIP-20's address. */
export const TOKEN_PREFIX = "0x20c000000000000000000000";
/** `startsWith` takes several times as long on a string that was joined from parts. */
const TOKEN_PATTERN = new RegExp(`^${TOKEN_PREFIX}`);

/** Whether a lower-case address is in the range of TIP-20 tokens; none need be deployed there. */
export function hasTokenPrefix(address: Address): boolean {
  return TOKEN_PATTERN.test(address);
}

/** TIP-1022: a master's 4-byte id, ten bytes of 0xfd, and a 6-byte tag. Takes lower case. */
export function isVirtualAddress(address: Address): boolean {
  return address.startsWith("fdfdfdfdfdfdfdfdfdfd", 10);
}

export const ZONE_PORTAL_PREFIX = "0x5ad000000000000000000000";

/** The prefix and a zone's id, which is never 0. */
export function isZonePortal(address: Address): boolean {
  return address.startsWith(ZONE_PORTAL_PREFIX) && BigInt.asUintN(64, BigInt(address)) !== 0n;
}
