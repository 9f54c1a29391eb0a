import type {
  Account,
  Address,
  Chain,
  Client,
  GetContractReturnType,
  Hex,
  PublicActions,
  Transport,
  WalletActions,
  WalletClient,
  WalletRpcSchema,
} from "viem";
import type { Account as TempoAccount, TempoActions } from "viem/tempo";
import type { tempoLocalnet } from "viem/tempo/chains";
import type { Hardfork } from "../../protocol/hardforks.ts";
import type { tip20Abi } from "../../protocol/abis/tip20.ts";
import type {
  AccountInput,
  AddressInput,
  AmountInput,
  KeyInput,
  KeyType,
  TokenInput,
} from "./values.ts";

/** viem's Tempo chain config, with the connection's id and clock and no default RPC URL. */
export type TempoChain = Omit<typeof tempoLocalnet, "id" | "rpcUrls" | "hardfork" | "extend"> & {
  id: number;
  hardfork: string;
  rpcUrls: { default: { http: readonly string[] } };
};

/**
 * A viem wallet client that also has the public actions and Tempo's. It is typed as a plain one too,
 * since hardhat-viem's `getContractAt` takes no client whose chain has its own receipts.
 */
export type TempoWalletClient<account extends Account = Account> = TempoSigningClient<account> &
  WalletClient<Transport, Chain, Account>;

type TempoSigningClient<account extends Account> = Client<
  Transport,
  TempoChain,
  account,
  WalletRpcSchema,
  WalletActions<TempoChain, account> &
    PublicActions<Transport, TempoChain, account> &
    TempoActions<TempoChain, account>
>;

/** A TIP-20 token as a viem contract. */
export type Token = GetContractReturnType<
  typeof tip20Abi,
  { public: Client<Transport, TempoChain>; wallet: Client<Transport, TempoChain, Account> }
>;

export interface SignerOptions {
  /** Signs as this account. The default is the network's first. */
  account?: AccountInput | undefined;
}

export interface GetTokenOptions extends SignerOptions {
  /** Signs with this access key. */
  key?: KeyInput | undefined;
}

export interface CreateTokenOptions {
  name: string;
  symbol: string;
  /** The default is `"USD"`, the only currency that can pay fees. */
  currency?: string | undefined;
  /** The default is pathUSD. */
  quoteToken?: TokenInput | undefined;
  /** Creates the token, and is its admin and issuer. The default is the network's first account. */
  admin?: AccountInput | undefined;
  salt?: Hex | undefined;
  /** From T5. */
  logoURI?: string | undefined;
  /** Minted to the admin. */
  supply?: AmountInput | undefined;
  /**
   * The size of a USD token's fee pool, or `false` for none. A local chain makes up the funds. On
   * any other the admin deposits this much pathUSD, 10 by default.
   */
  feeLiquidity?: AmountInput | false | undefined;
}

export interface CreateAccountOptions {
  /** The default is `secp256k1`. */
  type?: KeyType | undefined;
  privateKey?: Hex | undefined;
  /** Whether to give it tokens. The default is yes on a local chain, and no elsewhere. */
  fund?: boolean | undefined;
}

/**
 * Tokens, accounts and clients of a Tempo chain.
 *
 * @example
 * const { tempo } = await network.create();
 * const usd = await tempo.createToken({ name: "Acme USD", symbol: "ACME" });
 * await usd.write.mint([customer, 5_000_000n]);
 */
export interface Tempo {
  /** On an `http` network, known once any helper has reached the node. */
  readonly hardfork: Hardfork | undefined;
  /** The addresses of the genesis tokens. */
  readonly tokens: Readonly<Record<"pathUSD" | "AlphaUSD" | "BetaUSD" | "ThetaUSD", Address>>;
  /** Asks the node for its hardfork. */
  getHardfork(): Promise<Hardfork>;
  /** The chain's clock in Unix seconds: the time of the next block. */
  now(): Promise<bigint>;
  /** A token as a viem contract. */
  getToken(token: TokenInput, options?: GetTokenOptions): Promise<Token>;
  /** Creates a token that its admin can mint and that can pay fees. */
  createToken(options: CreateTokenOptions): Promise<Token>;
  /** Sets a balance, and moves the total supply by as much. Local chains only. */
  setBalance(token: TokenInput, address: AddressInput, amount: AmountInput): Promise<void>;
  /** Gives an address a million of each genesis token, through the node's faucet. */
  fund(address: AddressInput): Promise<void>;
  /** Sets the token that an account pays fees in. Off a local chain, the account must sign. */
  setFeeToken(address: AccountInput, token: TokenInput): Promise<void>;
  /** Lets a USD token pay fees, by filling its pools. Local chains only. */
  addFeeLiquidity(token: TokenInput, amount?: AmountInput): Promise<void>;
  /** A new viem account of any key type. */
  createAccount(options?: CreateAccountOptions): Promise<TempoAccount.RootAccount>;
  /** A viem client whose types know `calls`, `feeToken` and `feePayer`. */
  getClient(options?: SignerOptions): Promise<TempoWalletClient>;
}
