// Who owns the registries is a matter of genesis, so each scenario writes slot 0 itself, and
// undoes its work: the registries are chain-wide.
import { ed25519 } from "@noble/curves/ed25519.js";
import { bytesToHex, concat, encodePacked, hexToBytes, keccak256, toHex } from "viem";
import { plain, slotOf, validators, validatorsV2, word, ZERO } from "../toolkit/calls.ts";

const isolated = (script) => async (t) => {
  const [owner, dave] = [await t.user("owner"), await t.user("dave")];
  const snapshot = await t.node.rpc("evm_snapshot");
  const setSlot0 = (which, value) =>
    t.node.rpc("hardhat_setStorageAt", which.address, word(0), word(value));
  // anvil's genesis leaves the registries without code, and an empty account keeps no storage.
  for (const { address } of [validators, validatorsV2])
    if ((await t.node.rpc("eth_getCode", address, "latest")) === "0x")
      await t.node.rpc("hardhat_setCode", address, "0xef");
  await setSlot0(validators, owner);
  await script(t, {
    owner,
    dave,
    erin: t.key("erin"),
    setV2Config: (value) => setSlot0(validatorsV2, value),
  }).finally(() => t.node.rpc("evm_revert", snapshot));
};

const secretOf = (name) => hexToBytes(keccak256(toHex(name)));
const publicKeyOf = (name) => bytesToHex(ed25519.getPublicKey(secretOf(name)));
const LONG_IPV6 = "[2001:db8:1234:5678:9abc:def0:1234:5678]:30303";

/** TIP-1017's proof that `name` holds its key. Only an addition signs a fee recipient. */
function proof(t, name, validator, ingress, egress, feeRecipient?) {
  const namespace = `TEMPO_VALIDATOR_CONFIG_V2_${feeRecipient ? "ADD" : "ROTATE"}_VALIDATOR`;
  const fields = encodePacked(
    ["uint64", "address", "address", "uint8", "string", "uint8", "string", "bytes"],
    plain([
      BigInt(t.node.chainId),
      validatorsV2,
      validator,
      ingress.length,
      ingress,
      egress.length,
      egress,
      feeRecipient ?? "0x",
    ]),
  );
  const message = concat([toHex(namespace.length), toHex(namespace), keccak256(fields)]);
  return bytesToHex(ed25519.sign(hexToBytes(message), secretOf(name)));
}

/** Names the next block's height, which differs from node to node. */
const nextBlock = async (t, name) =>
  t.id("block", name, BigInt(await t.node.rpc("eth_blockNumber")) + 1n);

export default {
  "first-registry": isolated(async (t, { owner, dave, erin }) => {
    const add = (who, inbound = "10.0.0.1:80", outbound = "10.0.0.2:80", publicKey = word(1)) =>
      validators.addValidator(who, publicKey, true, inbound, outbound);
    await t.fails("not the owner", "Unauthorized", dave, add(dave));
    await t.fails(
      "zero public key",
      "InvalidPublicKey",
      owner,
      add(dave, undefined, undefined, word(0)),
    );
    await t.fails("a host name", "NotHostPort", owner, add(dave, "example.com:80"));
    await t.fails("no port", "NotIpPort", owner, add(dave, undefined, "10.0.0.2"));
    await t.ok("add", owner, add(dave, LONG_IPV6));
    await t.fails("twice", "ValidatorAlreadyExists", owner, add(dave));
    await t.ok("add the owner", owner, add(owner));
    await t.slots("record", validators, slotOf(2, dave), 4);
    await t.ok("deactivate", owner, validators.changeValidatorStatus(dave, false));
    await t.fails(
      "deactivate a stranger",
      "ValidatorNotFound",
      owner,
      validators.changeValidatorStatus(erin, false),
    );
    await t.ok("deactivate by index", owner, validators.changeValidatorStatusByIndex(1, false));
    await t.fails(
      "index past the end",
      "ValidatorNotFound",
      owner,
      validators.changeValidatorStatusByIndex(2, false),
    );
    await t.ok(
      "update in place",
      owner,
      validators.updateValidator(owner, word(2), "[::1]:1", "0.0.0.0:0"),
    );
    await t.fails(
      "move onto another",
      "ValidatorAlreadyExists",
      dave,
      validators.updateValidator(owner, word(3), "[::1]:1", "[::1]:1"),
    );
    await t.ok("move", dave, validators.updateValidator(erin, word(3), "[::1]:2", "[::1]:2"));
    await t.fails(
      "the old address is out",
      "ValidatorNotFound",
      dave,
      validators.updateValidator(dave, word(3), "", ""),
    );
    await t.read("all", validators.getValidators());
    await t.ok("the views' gas", owner, [
      validators.getValidators(),
      validators.validatorsArray(1),
      validators.validatorCount(),
      validators.validators(dave),
    ]);
    await t.read("array past the end", validators.validatorsArray(2));
    await t.ok("ceremony and owner", owner, [
      validators.setNextFullDkgCeremony(9),
      validators.changeOwner(dave),
    ]);
    await t.read("ceremony", validators.getNextFullDkgCeremony());
    await t.read("owner", validators.owner());
  }),

  "socket-addresses": isolated(async (t, { owner, dave }) => {
    const forms = [
      "1.2.3.4:65535",
      "1.2.3.4:65536",
      "1.2.3.4:000080",
      "1.2.3.4:",
      "1.2.3.4:+1",
      "01.2.3.4:80",
      "256.2.3.4:80",
      "1.2.3:80",
      " 1.2.3.4:80",
      "[::]:80",
      "::1:80",
      "[::1%7]:80",
      "[::1%eth0]:80",
      "[::1%4294967296]:80",
      "[::ffff:1.2.3.4]:80",
      "[1.2.3.4]:80",
      "[1:2:3:4:5:6:7::]:80",
      "[1:2:3:4::5:6:7:8]:80",
      "[1::2::3]:80",
      "[00001::]:80",
      "[ABCD::]:80",
      "[1:2:3:4:5:6:1.2.3.4]:80",
      "[::01.2.3.4]:80",
      "[1.2.3.4::]:80",
    ];
    for (const [i, form] of forms.entries())
      await t.fails(
        form,
        "*",
        owner,
        validators.addValidator(
          `0x${String(i + 10).repeat(20)}`,
          word(dave),
          true,
          form,
          "1.1.1.1:1",
        ),
      );
  }),

  "second-registry": isolated(async (t, { owner, dave, erin, setV2Config }) => {
    const add = (
      name,
      who,
      ingress,
      egress = "10.0.0.9",
      signature = proof(t, name, who, ingress, egress, who),
    ) => validatorsV2.addValidator(who, publicKeyOf(name), ingress, egress, who, signature);
    await setV2Config(concat(["0x01", owner.address]));
    await t.fails("not the owner", "Unauthorized", dave, add("a", dave, "10.0.0.1:1"));
    await t.fails("zero address", "InvalidValidatorAddress", owner, add("a", ZERO, "10.0.0.1:1"));
    await t.fails("ingress without a port", "NotIpPort", owner, add("a", dave, "10.0.0.1"));
    await t.fails("egress with a port", "NotIp", owner, add("a", dave, "10.0.0.1:1", "10.0.0.1:1"));
    await t.fails(
      "short signature",
      "InvalidSignatureFormat",
      owner,
      add("a", dave, "10.0.0.1:1", undefined, "0x01"),
    );
    const foreign = proof(t, "b", dave, "10.0.0.1:1", "10.0.0.9", dave);
    await t.fails(
      "another key's signature",
      "InvalidSignature",
      owner,
      add("a", dave, "10.0.0.1:1", undefined, foreign),
    );
    await t.fails(
      "not a curve point",
      "InvalidPublicKey",
      owner,
      validatorsV2.addValidator(dave, `0x02${"00".repeat(31)}`, "10.0.0.1:1", "::1", dave, foreign),
    );
    await nextBlock(t, "added");
    await t.ok("add three", owner, [
      add("a", dave, "[::1]:1"),
      add("b", erin, LONG_IPV6),
      add("c", owner, "10.0.0.3:1"),
    ]);
    await t.fails(
      "same key",
      "PublicKeyAlreadyExists",
      owner,
      add("a", t.key("fay"), "10.0.0.4:1"),
    );
    await t.fails(
      "same address",
      "AddressAlreadyHasValidator",
      owner,
      add("d", dave, "10.0.0.4:1"),
    );
    await t.fails(
      "same ingress, spelt otherwise",
      "IngressAlreadyExists",
      owner,
      add("d", t.key("fay"), "[0:0::0001]:01"),
    );
    await t.ok("fee recipient", dave, validatorsV2.setFeeRecipient(0, erin));
    await t.fails("someone else's", "Unauthorized", dave, validatorsV2.setFeeRecipient(1, dave));
    await t.ok("new addresses", dave, validatorsV2.setIpAddresses(0, "[::1%2]:1", "::2"));
    await t.ok("new egress alone", dave, validatorsV2.setIpAddresses(0, "[::1%2]:1", "::3"));
    await t.fails(
      "a taken ingress",
      "IngressAlreadyExists",
      dave,
      validatorsV2.setIpAddresses(0, LONG_IPV6, "::3"),
    );
    await nextBlock(t, "rotated");
    await t.ok(
      "rotate",
      owner,
      validatorsV2.rotateValidator(
        1,
        publicKeyOf("e"),
        "10.0.0.5:1",
        "::5",
        proof(t, "e", erin, "10.0.0.5:1", "::5"),
      ),
    );
    await t.read("the old key", validatorsV2.validatorByPublicKey(publicKeyOf("b")));
    await t.ok("hand over", dave, validatorsV2.transferValidatorOwnership(0, t.key("fay")));
    await t.read("the old address", validatorsV2.validatorByAddress(dave));
    await nextBlock(t, "deactivated");
    await t.ok("deactivate the first", owner, validatorsV2.deactivateValidator(0));
    await t.fails(
      "twice",
      "ValidatorAlreadyDeactivated",
      owner,
      validatorsV2.deactivateValidator(0),
    );
    await t.fails("past the end", "ValidatorNotFound", owner, validatorsV2.deactivateValidator(4));
    await t.read("active", validatorsV2.getActiveValidators());
    await t.read("by index", validatorsV2.validatorByIndex(0));
    await t.ok("the views' gas", owner, [
      validatorsV2.getActiveValidators(),
      validatorsV2.validatorByIndex(3),
      validatorsV2.validatorByAddress(erin),
      validatorsV2.isInitialized(),
    ]);
    await t.ok("deactivate the last", owner, validatorsV2.deactivateValidator(1));
    await t.fails("no owner", "InvalidOwner", owner, validatorsV2.transferOwnership(ZERO));
    await t.ok("epoch and owner", owner, [
      validatorsV2.setNetworkIdentityRotationEpoch(4),
      validatorsV2.transferOwnership(dave),
    ]);
    await t.fails("migrate", "AlreadyInitialized", dave, validatorsV2.migrateValidator(0));
  }),

  migration: isolated(async (t, { owner, dave, erin, setV2Config }) => {
    await setV2Config(0);
    await t.fails(
      "before initialization",
      "NotInitialized",
      owner,
      validatorsV2.setNetworkIdentityRotationEpoch(1),
    );
    await t.fails(
      "nothing to migrate",
      "EmptyV1ValidatorSet",
      owner,
      validatorsV2.migrateValidator(0),
    );
    const old = [
      [t.key("same ingress"), publicKeyOf("d"), true, "10.0.0.1:1", "10.0.0.1:1"],
      [t.key("same key"), publicKeyOf("a"), true, "10.0.0.3:1", "10.0.0.3:1"],
      [t.key("bad key"), `0x02${"00".repeat(31)}`, true, "10.0.0.4:1", "10.0.0.4:1"],
      [owner, publicKeyOf("c"), true, "10.0.0.5:1", "[::ffff:102:304]:5"],
      [erin, publicKeyOf("b"), false, "10.0.0.1:1", "[2001:0DB8:0:0:1:0:0:1%3]:5"],
      [dave, publicKeyOf("a"), true, "10.0.0.1:1", "10.0.0.2:5"],
    ];
    await t.setup(owner, [
      ...old.map((fields) => validators.addValidator(...fields)),
      validators.setNextFullDkgCeremony(7),
    ]);
    await t.fails("not the owner", "Unauthorized", dave, validatorsV2.migrateValidator(5));
    await t.fails(
      "it goes from last to first",
      "InvalidMigrationIndex",
      owner,
      validatorsV2.migrateValidator(0),
    );
    for (let i = 5; i >= 0; i--) {
      if (i === 0)
        await t.fails(
          "finish early",
          "MigrationNotComplete",
          owner,
          validatorsV2.initializeIfMigrated(),
        );
      await nextBlock(t, `migration${i}`);
      await t.ok(`migrate ${i}`, owner, validatorsV2.migrateValidator(i));
    }
    await t.slots("config", validatorsV2, 0);
    await nextBlock(t, "finished");
    await t.ok("finish", owner, validatorsV2.initializeIfMigrated());
    await t.read("active", validatorsV2.getActiveValidators());
    await t.read("inactive", validatorsV2.validatorByAddress(erin));
    await t.read("initialized", validatorsV2.isInitialized());
    await t.read("epoch", validatorsV2.getNextNetworkIdentityRotationEpoch());
  }),
};
