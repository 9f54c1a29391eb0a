import { VALIDATOR_CONFIG } from "../../../protocol/addresses.ts";
import {
  address,
  array,
  bool,
  bytes32,
  layout,
  mapping,
  string,
  struct,
  uint64,
  type ValueOf,
} from "../../storage/index.ts";

/** A public key of zero marks a validator that is not there. */
const validator = struct({
  publicKey: bytes32,
  active: bool,
  index: uint64,
  validatorAddress: address,
  inboundAddress: string,
  outboundAddress: string,
});

export type Validator = ValueOf<typeof validator>;

export const validatorStorage = layout(VALIDATOR_CONFIG, {
  owner: address,
  addresses: array(address),
  validators: mapping(address, validator),
  nextCeremony: uint64,
});
