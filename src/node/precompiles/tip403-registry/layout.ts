import { TIP403_REGISTRY } from "../../../protocol/addresses.ts";
import { address, bool, layout, mapping, struct, uint8, uint64 } from "../../storage/index.ts";

export const registry = layout(TIP403_REGISTRY, {
  policyIdCounter: uint64,
  policyRecords: mapping(
    uint64,
    struct({
      base: struct({ type: uint8, admin: address }),
      compound: struct({ sender: uint64, recipient: uint64, mintRecipient: uint64 }),
    }),
  ),
  policySet: mapping(uint64, mapping(address, bool)),
  receivePolicies: mapping(
    address,
    struct({
      // A policy's type never changes, so a copy here saves each transfer a read.
      config: struct({
        isSet: bool,
        senderPolicyId: uint64,
        senderPolicyType: uint8,
        tokenFilterId: uint64,
        tokenFilterType: uint8,
        recoveryMode: uint8,
      }),
      thirdParty: address,
    }),
  ),
  tokenTransferPolicies: mapping(address, struct({ policyId: uint64, isSet: bool })),
});
