// Filling the registry from the first one, on a chain that is older than it.
import { VALIDATOR_CONFIG_V2, ZERO_ADDRESS } from "../../../protocol/addresses.ts";
import type { CallContext, Context } from "../../storage/context.ts";
import { parseSocketAddress } from "../validator-config/ip.ts";
import { type Validator, validatorStorage } from "../validator-config/layout.ts";
import { readValidator, validatorAddressAt } from "../validator-config/validators.ts";
import { errors, events } from "./interface.ts";
import { type Config, validatorV2Storage } from "./layout.ts";
import { requireCaller } from "./ownership.ts";
import { isCurvePoint } from "./possession.ts";
import { appendRecord, ingressInUse, requireNoActiveRecord } from "./records.ts";

/** The first step of a migration takes over the old registry's owner and size. */
function migratingConfig(ctx: CallContext): Config {
  const stored = validatorV2Storage(ctx).config;
  const config = stored.read();
  if (config.isInitialized) {
    throw errors
      .AlreadyInitialized()
      .because(
        `the registry has been complete since block ${config.initializedAtHeight}, so there is nothing to migrate`,
      );
  }
  if (config.owner !== ZERO_ADDRESS) return requireCaller(ctx, config);

  const legacy = validatorStorage(ctx);
  const owner = legacy.owner.read();
  const count = legacy.addresses.length();
  if (count === 0)
    throw errors.EmptyV1ValidatorSet().because("ValidatorConfig has no validators to migrate");
  const begun = { ...config, owner, legacyCount: count % 256 };
  stored.write(begun);
  return requireCaller(ctx, begun);
}

function leftToMigrate(ctx: Context, { legacyCount, skippedCount }: Config): number {
  return legacyCount - skippedCount - validatorV2Storage(ctx).records.length();
}

/** Returns the new index, or nothing for an entry that this registry's stricter rules leave out. */
function adopt(ctx: Context, old: Validator): bigint | undefined {
  const { publicKey, validatorAddress, active, inboundAddress: ingress } = old;
  const egress = parseSocketAddress(old.outboundAddress)?.ip;
  if (!isCurvePoint(publicKey) || egress === undefined) return undefined;
  if (validatorV2Storage(ctx).positionByKey.at(publicKey).read() !== 0n) return undefined;
  requireNoActiveRecord(ctx, validatorAddress);
  const inUse = ingressInUse(ctx, ingress);
  if (active && inUse.read()) return undefined;

  const index = appendRecord(
    ctx,
    { publicKey, validatorAddress, ingress, egress, feeRecipient: ZERO_ADDRESS },
    active,
  );
  if (active) inUse.write(true);
  return index;
}

export function migrateValidator(ctx: CallContext, oldIndex: bigint): void {
  const config = migratingConfig(ctx);
  const next = leftToMigrate(ctx, config) - 1;
  if (oldIndex !== BigInt(next)) {
    throw errors
      .InvalidMigrationIndex()
      .because(
        next < 0
          ? "every validator has been migrated"
          : `validators migrate from last to first, and ${next} is next`,
      );
  }
  const old = readValidator(ctx, validatorAddressAt(ctx, oldIndex));
  const index = adopt(ctx, old);
  if (index === undefined) {
    ctx.emit(
      VALIDATOR_CONFIG_V2,
      events.SkippedValidatorMigration(oldIndex, old.validatorAddress, old.publicKey),
    );
    validatorV2Storage(ctx).config.skippedCount.write(config.skippedCount + 1);
  } else {
    ctx.emit(
      VALIDATOR_CONFIG_V2,
      events.ValidatorMigrated(index, old.validatorAddress, old.publicKey),
    );
  }
}

export function finishMigration(ctx: CallContext): void {
  const config = migratingConfig(ctx);
  if (config.legacyCount === 0 || leftToMigrate(ctx, config) > 0) {
    throw errors
      .MigrationNotComplete()
      .because("some validators of ValidatorConfig have not been through `migrateValidator`");
  }
  const storage = validatorV2Storage(ctx);
  storage.nextRotationEpoch.write(validatorStorage(ctx).nextCeremony.read());
  storage.config.write({ ...config, isInitialized: true, initializedAtHeight: ctx.block.number });
  ctx.emit(VALIDATOR_CONFIG_V2, events.Initialized(ctx.block.number));
}
