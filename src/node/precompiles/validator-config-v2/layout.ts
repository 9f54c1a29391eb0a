import { VALIDATOR_CONFIG_V2 } from "../../../protocol/addresses.ts";
import {
  address,
  array,
  bool,
  bytes32,
  layout,
  mapping,
  string,
  struct,
  uint8,
  uint64,
  type ValueOf,
} from "../../storage/index.ts";

const config = struct({
  owner: address,
  isInitialized: bool,
  initializedAtHeight: uint64,
  /** Of the first registry's validators: how many the migration passed over, and how many it has. */
  skippedCount: uint8,
  legacyCount: uint8,
});

const record = struct({
  publicKey: bytes32,
  validatorAddress: address,
  ingress: string,
  egress: string,
  feeRecipient: address,
  index: uint64,
  activePosition: uint64,
  addedAtHeight: uint64,
  /** 0 while it is active. */
  deactivatedAtHeight: uint64,
});

export type Config = ValueOf<typeof config>;
export type ValidatorRecord = ValueOf<typeof record>;

/** Records are never removed. A position counts from 1, so that 0 can mean none. */
export const validatorV2Storage = layout(VALIDATOR_CONFIG_V2, {
  config,
  records: array(record),
  positionByAddress: mapping(address, uint64),
  positionByKey: mapping(bytes32, uint64),
  nextRotationEpoch: uint64,
  ingressInUse: mapping(bytes32, bool),
  activePositions: array(uint64),
});
