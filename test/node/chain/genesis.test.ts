import assert from "node:assert/strict";
import { describe, it } from "node:test";

import {
  concat,
  getContractAddress,
  hashDomain,
  keccak256,
  pad,
  parseAbi,
  toHex,
  zeroHash,
} from "viem";
import { Abis, Addresses } from "viem/tempo";

import { GENESIS_TOKENS } from "../../../src/protocol/addresses.ts";
import { devAccount, startNode } from "../../support/node.ts";

const { client, rpc } = startNode({ chainId: 1337 });
const PERMIT2 = "0x000000000022d473030f116ddee9f6b43ac78ba3";
const DEPLOYER = "0x4e59b44847b379578588920ca78fbf26c0b4956c";

describe("genesis", () => {
  it("funds every account, with AlphaUSD as its fee token and pools between all four tokens", async () => {
    const args = [devAccount(19).address];
    const fees = { address: Addresses.feeManager, abi: [...Abis.feeManager, ...Abis.feeAmm] };
    assert.equal(
      BigInt(await client.readContract({ ...fees, functionName: "userTokens", args })),
      BigInt(GENESIS_TOKENS.AlphaUSD),
    );
    for (const [symbol, address] of Object.entries(GENESIS_TOKENS)) {
      const token = { address, abi: Abis.tip20 };
      assert.equal(await client.readContract({ ...token, functionName: "symbol" }), symbol);
      assert.equal(
        await client.readContract({ ...token, functionName: "balanceOf", args }),
        2n ** 64n - 1n,
      );
      for (const other of Object.values(GENESIS_TOKENS).filter((other) => other !== address)) {
        const pool = await client.readContract({
          ...fees,
          functionName: "getPool",
          args: [address, other],
        });
        assert.equal(pool.reserveValidatorToken, 10n ** 10n);
      }
    }
  });

  // The hashes are those of the code in the genesis of Tempo's dev node, whose chain id is 1337.
  for (const [name, address, hash] of [
    [
      "Multicall3",
      "0xca11bde05977b3631167028862be2a173976ca11",
      "0xd5c15df687b16f2ff992fc8d767b4216323184a2bbc6ee2f9c398c318e770891",
    ],
    [
      "the CREATE2 deployer",
      DEPLOYER,
      "0x2fa86add0aed31f33a762c9d88e807c475bd51d0f52bd0955754b2608f7e4989",
    ],
    [
      "Safe's deployer",
      "0x914d7fec6aac8cd542e72bca78b30650d45643d7",
      "0x2fa86add0aed31f33a762c9d88e807c475bd51d0f52bd0955754b2608f7e4989",
    ],
    ["Permit2", PERMIT2, "0x0eabe54be137a3d31a94b65808f0440342b0745ecfa0942b8ff36b563c20939c"],
    [
      "CreateX",
      "0xba5ed099633d3b313e4d5f7bdc1305d3c28ba5ed",
      "0xbd8a7ea8cfca7b4e5f5041d7d4b17bc317c5ce42cfbc42066a00cf26b43eb53f",
    ],
  ]) {
    it(`has the very code of ${name}`, async () => {
      assert.equal(keccak256(await client.getCode({ address })), hash);
    });
  }

  it("binds Permit2 to the chain's id", async () => {
    const abi = parseAbi(["function DOMAIN_SEPARATOR() view returns (bytes32)"]);
    const domain = { name: "Permit2", chainId: 31337n, verifyingContract: PERMIT2 };
    const EIP712Domain = Object.entries({
      name: "string",
      chainId: "uint256",
      verifyingContract: "address",
    }).map(([name, type]) => ({ name, type }));
    assert.equal(
      await startNode().client.readContract({
        address: PERMIT2,
        abi,
        functionName: "DOMAIN_SEPARATOR",
      }),
      hashDomain({ domain, types: { EIP712Domain } }),
    );
  });

  it("deploys through the CREATE2 deployer", async () => {
    const bytecode = "0x60015ff3";
    await client.sendTransactionSync({ to: DEPLOYER, data: concat([zeroHash, bytecode]) });
    const address = getContractAddress({
      opcode: "CREATE2",
      from: DEPLOYER,
      salt: zeroHash,
      bytecode,
    });
    assert.equal(await client.getCode({ address }), "0x00");
  });

  it("serves the hashes of the last 8,191 blocks from the history contract", async () => {
    await client.mine({ blocks: 10_000 });
    const head = await client.getBlockNumber();
    const ask = (data) =>
      rpc("eth_call", { to: "0x0000f90827f1c53a10cb7a02335b175320002935", data });
    for (const blockNumber of [head - 1n, head - 8_000n]) {
      assert.equal(
        await ask(pad(toHex(blockNumber))),
        (await client.getBlock({ blockNumber })).hash,
      );
    }
    for (const number of [head + 1n, head - 8_192n, 2n ** 256n - 1n]) {
      await assert.rejects(ask(pad(toHex(number))), { code: 3 });
    }
    await assert.rejects(ask("0x01"), { code: 3 });
  });

  it("refuses calls to the zone contracts", async () => {
    for (const prefix of ["0x5af2", "0x5ad1", "0x5a56", "0x5a4d"]) {
      await assert.rejects(
        rpc("eth_call", { to: prefix.padEnd(42, "0"), data: "0x12345678" }),
        /zone/i,
      );
    }
  });
});
