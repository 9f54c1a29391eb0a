import { validatorConfigV2Abi } from "../../../protocol/abis/validator-config-v2.ts";
import { definePrecompile } from "../define.ts";
import { validatorV2Storage } from "./layout.ts";
import { finishMigration, migrateValidator } from "./migration.ts";
import { setRotationEpoch, transferOwnership } from "./ownership.ts";
import { activeRecords, recordByIndex, recordByPosition } from "./records.ts";
import {
  addValidator,
  deactivateValidator,
  rotateValidator,
  setFeeRecipient,
  setIpAddresses,
  transferValidator,
} from "./validators.ts";

/** TIP-1017. */
export const validatorConfigV2 = definePrecompile({
  name: "ValidatorConfigV2",
  abi: validatorConfigV2Abi,
  functions: {
    owner: (ctx) => validatorV2Storage(ctx).config.owner.read(),
    isInitialized: (ctx) => validatorV2Storage(ctx).config.isInitialized.read(),
    getInitializedAtHeight: (ctx) => validatorV2Storage(ctx).config.initializedAtHeight.read(),
    getNextNetworkIdentityRotationEpoch: (ctx) => validatorV2Storage(ctx).nextRotationEpoch.read(),
    getActiveValidators: activeRecords,
    validatorCount: (ctx) => BigInt(validatorV2Storage(ctx).records.length()),
    validatorByIndex: recordByIndex,
    validatorByAddress: (ctx, validator) =>
      recordByPosition(
        ctx,
        validatorV2Storage(ctx).positionByAddress.at(validator).read(),
        validator,
      ),
    validatorByPublicKey: (ctx, publicKey) =>
      recordByPosition(ctx, validatorV2Storage(ctx).positionByKey.at(publicKey).read(), publicKey),

    addValidator: (ctx, validatorAddress, publicKey, ingress, egress, feeRecipient, signature) =>
      addValidator(ctx, { validatorAddress, publicKey, ingress, egress, feeRecipient }, signature),
    deactivateValidator,
    rotateValidator,
    setFeeRecipient,
    setIpAddresses,
    transferValidatorOwnership: transferValidator,
    transferOwnership,
    setNetworkIdentityRotationEpoch: setRotationEpoch,
    migrateValidator,
    initializeIfMigrated: finishMigration,
  },
});
