import { maxUint256, toHex, zeroHash, type Hex } from "viem";
import { factory, fees } from "../conformance/toolkit/calls.ts";
import { funder } from "../conformance/toolkit/signing.ts";
import type { Requester } from "../support/http-provider.ts";
import { ROLES } from "./operations/tokens.ts";
import type { Word } from "./storage.ts";
import { plain, type Plan } from "./transactions.ts";
import { DEX, FEE_MANAGER, PATH_USD, RELAY, token, USD, type World } from "./world.ts";

/** Calls the address in the first 20 bytes of its input with the rest, and ends as that call did. */
const RELAY_CODE = [
  "0x365f5f37", // copy the input to memory
  "5f5f6014360360145f5f3560601c5af1", // call
  "3d5f5f3e", // copy the output to memory
  "3d5f82601f57fd5bf3", // return it, or revert with it
].join("");

/** The two genesis states differ. Makes what the run can touch equal to anvil's. */
export async function alignGenesis(
  anvil: Requester,
  subject: Requester,
  genesis: Word[],
  w: World,
): Promise<void> {
  for (const { address, slot, value } of genesis) {
    if (address !== PATH_USD && address !== FEE_MANAGER) continue;
    await subject.request({ method: "hardhat_setStorageAt", params: [address, slot, value] });
  }
  for (const node of [anvil, subject]) {
    await node.request({ method: "hardhat_setCode", params: [RELAY, RELAY_CODE] });
  }
  // Unlike Tempo, anvil wants native coin from the sender of a type 2 transaction.
  for (const { address } of w.actors) {
    await anvil.request({ method: "anvil_setBalance", params: [address, toHex(10n ** 24n)] });
  }
}

/** Gives each actor a token of its own, a balance of all of them, allowances and fee pools. */
export async function* openingTransactions(w: World): AsyncGenerator<Plan> {
  const holders = [...w.actors.map(({ address }) => address), RELAY];
  const wealth = 1_000_000n * USD;
  yield plain(
    funder,
    holders.map((holder) => token(PATH_USD).transfer(holder, wealth)),
  );

  for (const [index, actor] of w.actors.entries()) {
    // Two tokens are quoted in pathUSD and two hang below the first. The last is not USD.
    const quote = [PATH_USD, PATH_USD, w.actors[0].token, w.actors[2].token, PATH_USD][
      index
    ] as Hex;
    const currency = index === 4 ? "EUR" : "USD";
    actor.token = (await w.read(factory.getTokenAddress(actor.address, zeroHash))).toLowerCase();
    if (currency === "USD") w.quotes.set(actor.token, quote);
    yield plain(actor, [
      factory.createToken(`Token ${index}`, `T${index}`, currency, quote, actor.address, zeroHash),
      ...ROLES.map((role) => token(actor.token).grantRole(role, actor.address)),
      ...holders.map((holder) => token(actor.token).mint(holder, wealth)),
    ]);
  }

  for (const actor of w.actors) {
    const others = w.actors.filter((other) => other !== actor).map(({ address }) => address);
    for (const address of w.tokens) {
      yield plain(actor, [
        token(address).approve(DEX, maxUint256),
        ...others.map((spender) => token(address).approve(spender, 5_000n * USD)),
      ]);
    }
    yield plain(
      actor,
      [...w.quotes.keys()].map((usd) => fees.mint(usd, PATH_USD, 20n * USD, actor.address)),
    );
  }
}
