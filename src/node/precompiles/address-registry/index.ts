import { addressRegistryAbi } from "../../../protocol/abis/address-registry.ts";
import {
  CHANNEL_RESERVE,
  FEE_MANAGER,
  isVirtualAddress,
  STABLECOIN_DEX,
  ZERO_ADDRESS,
} from "../../../protocol/addresses.ts";
import { definePrecompile } from "../define.ts";
import { masterIdOf, masterWithId, registerVirtualMaster, resolveRecipient } from "./resolve.ts";

/** TIP-1035: these pull tokens from their caller without an approval. */
const IMPLICITLY_APPROVED = [FEE_MANAGER, STABLECOIN_DEX, CHANNEL_RESERVE];

export const addressRegistry = definePrecompile({
  name: "AddressRegistry",
  abi: addressRegistryAbi,
  functions: {
    registerVirtualMaster,
    getMaster: masterWithId,
    resolveRecipient,
    resolveVirtualAddress: (ctx, address) =>
      isVirtualAddress(address) ? masterWithId(ctx, masterIdOf(address)) : ZERO_ADDRESS,
    isVirtualAddress: (_ctx, address) => isVirtualAddress(address),
    decodeVirtualAddress: (_ctx, address) =>
      isVirtualAddress(address)
        ? [true, masterIdOf(address), `0x${address.slice(30)}`]
        : [false, "0x00000000", "0x000000000000"],
    isImplicitlyApproved: {
      since: "implicitApprovals",
      run: (_ctx, address) => IMPLICITLY_APPROVED.includes(address),
    },
  },
});
