import type { Abi, Account, Chain, Client, SimulateContractParameters } from "viem";

type Simulation = SimulateContractParameters<
  Abi,
  string,
  readonly unknown[],
  Chain,
  undefined,
  Account
>;
type Simulate = (parameters: Simulation) => Promise<unknown>;

/**
 * The public client for a contract whose wallet has this account. viem's `contract.simulate` ignores
 * the wallet, so it would pass for a call that the account or its access key may not make.
 */
export function simulatingAs<Reader extends Pick<Client, "uid">>(
  reader: Reader,
  account: Account,
  simulate: Simulate,
): Reader {
  const simulateContract: Simulate = (parameters) => simulate({ account, ...parameters });
  return { ...reader, simulateContract };
}
