import { validatorConfigAbi } from "../../../protocol/abis/validator-config.ts";
import { definePrecompile } from "../define.ts";
import { validatorStorage } from "./layout.ts";
import {
  addValidator,
  changeStatus,
  changeStatusByIndex,
  listValidators,
  readValidator,
  requireOwner,
  updateValidator,
  validatorAddressAt,
} from "./validators.ts";

export const validatorConfig = definePrecompile({
  name: "ValidatorConfig",
  abi: validatorConfigAbi,
  functions: {
    owner: (ctx) => validatorStorage(ctx).owner.read(),
    getValidators: listValidators,
    getNextFullDkgCeremony: (ctx) => validatorStorage(ctx).nextCeremony.read(),
    validatorsArray: validatorAddressAt,
    validators: readValidator,
    validatorCount: (ctx) => BigInt(validatorStorage(ctx).addresses.length()),

    addValidator: (ctx, validatorAddress, publicKey, active, inboundAddress, outboundAddress) =>
      addValidator(ctx, { validatorAddress, publicKey, inboundAddress, outboundAddress }, active),
    updateValidator: (ctx, validatorAddress, publicKey, inboundAddress, outboundAddress) =>
      updateValidator(ctx, { validatorAddress, publicKey, inboundAddress, outboundAddress }),
    changeValidatorStatus: changeStatus,
    changeValidatorStatusByIndex: changeStatusByIndex,
    changeOwner(ctx, newOwner) {
      requireOwner(ctx);
      validatorStorage(ctx).owner.write(newOwner);
    },
    setNextFullDkgCeremony(ctx, epoch) {
      requireOwner(ctx);
      validatorStorage(ctx).nextCeremony.write(epoch);
    },
  },
});
