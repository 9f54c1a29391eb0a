import { zeroAddress, type Hex } from "viem";
import { fees } from "../../conformance/toolkit/calls.ts";
import { PATH_USD, USD, type Operation, type World } from "../world.ts";

/** Mostly a pool that fees really pass through. */
const anyPool = (w: World): [Hex, Hex] => [
  w.random.percent(90) ? w.random.pick([...w.quotes.keys()]) : w.anyToken(),
  w.random.percent(80) ? PATH_USD : w.anyToken(),
];

export const feeOperations: Operation[] = [
  { weight: 8, build: (w) => fees.setUserToken(w.anyToken()) },
  { weight: 2, build: (w) => fees.setValidatorToken(w.anyToken()) },
  {
    weight: 2,
    build: (w) => fees.distributeFees(w.random.pick([zeroAddress, w.anyAccount()]), w.anyToken()),
  },
  { weight: 12, build: (w) => fees.mint(...anyPool(w), w.anyAmount(50n * USD), w.anyAccount()) },
  {
    weight: 10,
    async build(w, actor) {
      const pool = anyPool(w);
      const id = await w.read(fees.getPoolId(...pool));
      const held = await w.read(fees.liquidityBalances(id, actor.address));
      const share = w.random.percent(15) ? held : w.anyAmount(held / 2n + 1n);
      return fees.burn(...pool, share, w.anyAccount());
    },
  },
  {
    weight: 10,
    async build(w) {
      const pool = anyPool(w);
      const { reserveUserToken } = await w.read(fees.getPool(...pool));
      const amount = w.random.percent(15) ? reserveUserToken : w.anyAmount(reserveUserToken + 1n);
      return fees.rebalanceSwap(...pool, amount, w.anyAccount());
    },
  },
  { weight: 1, build: (w) => fees.getPool(...anyPool(w)) },
  { weight: 1, build: (w) => fees.collectedFees(zeroAddress, w.anyToken()) },
];
