import { AssertionError, use } from "chai";
import type { Hash } from "viem";
import { once } from "../protocol/memoize.ts";
import { isRecord } from "../protocol/record.ts";
import { collectSends } from "./connection/router.ts";
import type { Settled, Verdict } from "./matchers/subject.ts";
import type { TempoMatchers } from "./types/matchers.ts";

declare global {
  namespace Chai {
    interface Assertion extends Omit<TempoMatchers, "changeTokenBalance"> {
      // Declared here so that it overloads the ethers matcher of this name.
      changeTokenBalance(...args: Parameters<TempoMatchers["changeTokenBalance"]>): Promise<void>;
    }
  }
}

type Matcher = (subject: Settled, ...args: unknown[]) => Promise<Verdict>;

// Loaded on first use, so that registering the matchers costs next to nothing.
const failures = once(() => import("./matchers/failures.ts"));
const changes = once(() => import("./matchers/changes.ts"));

const failsWith =
  (name: string): Matcher =>
  async (subject) =>
    (await failures()).failsWith(subject, name);

/** Each matcher with its chai-style twin. */
const MATCHERS: readonly [name: keyof TempoMatchers, twin: keyof TempoMatchers, Matcher][] = [
  [
    "toBeCallNotAllowed",
    "callNotAllowed",
    async (subject, options) => (await failures()).callNotAllowed(subject, options),
  ],
  [
    "toExceedSpendingLimit",
    "exceedSpendingLimit",
    async (subject, options) => (await failures()).exceedsLimit(subject, options),
  ],
  ["toBeKeyExpired", "keyExpired", failsWith("KeyExpired")],
  ["toBeKeyRevoked", "keyRevoked", failsWith("KeyAlreadyRevoked")],
  ["toBeKeyNotFound", "keyNotFound", failsWith("KeyNotFound")],
  ["toBeUnauthorizedCaller", "unauthorizedCaller", failsWith("UnauthorizedCaller")],
  [
    "toFailWithTempoError",
    "failWithTempoError",
    async (subject, name, args) => (await failures()).failsWith(subject, name, args),
  ],
  [
    "toSpendFromLimit",
    "spendFromLimit",
    async (subject, key, token, amount, options) =>
      (await changes()).spendsFromLimit(subject, key, token, amount, options),
  ],
  [
    "toChangeTokenBalance",
    "changeTokenBalance",
    async (subject, token, address, delta, options) =>
      (await changes()).changesBalance(subject, token, address, delta, options),
  ],
];

type Method = (this: Chai.AssertionStatic, ...args: unknown[]) => unknown;

async function settle(subject: unknown): Promise<Settled> {
  if (typeof subject !== "function") return settlePromise(subject);
  const sent: Hash[] = [];
  try {
    return { value: await collectSends(sent, () => subject()), sent };
  } catch (error) {
    return { error };
  }
}

async function settlePromise(subject: unknown): Promise<Settled> {
  const isPromise = isRecord(subject) && typeof subject.then === "function";
  try {
    return { value: await subject, sent: [], isBare: !isPromise };
  } catch (error) {
    return { error };
  }
}

use(({ Assertion }, utils) => {
  const methodFor = (matcher: Matcher): Method =>
    function method(...args) {
      // Read before the first await: a later link of the chain may change the flags.
      const negated = utils.flag(this, "negate") === true;
      const label: unknown = utils.flag(this, "message");
      const failure = new AssertionError("", undefined, utils.flag(this, "ssfi"));
      // In a chain of matchers the subject runs once, and none of their failures is lost.
      const subject: Promise<Settled> =
        utils.flag(this, "tempoSubject") ?? settle(utils.flag(this, "object"));
      const earlier: unknown = utils.flag(this, "tempoRun");

      const run = Promise.all([subject, earlier]).then(async ([settled]) => {
        const { pass, expected, actual } = await matcher(settled, ...args);
        if (pass !== negated) return;
        const prefix = typeof label === "string" ? `${label}: ` : "";
        failure.message = `${prefix}expected the transaction ${negated ? "not " : ""}to ${expected}, but ${actual}`;
        failure.stack = failure.stack?.replace(/^.*/, () => `AssertionError: ${failure.message}`);
        throw failure;
      });
      utils.flag(this, "tempoSubject", subject);
      utils.flag(this, "tempoRun", run);
      // chai-as-promised drops what a method returns, so the assertion itself is the thenable.
      return Object.assign(this, {
        // oxlint-disable-next-line unicorn/no-thenable
        then: run.then.bind(run),
        catch: run.catch.bind(run),
        finally: run.finally.bind(run),
      });
    };

  for (const [name, twin, matcher] of MATCHERS) {
    const method = methodFor(matcher);
    Assertion.addMethod(name, method);
    if (!(twin in Assertion.prototype)) {
      Assertion.addMethod(twin, method);
      continue;
    }
    // Hardhat's ethers matchers have a `changeTokenBalance` too, whose first argument is `ethers`.
    Assertion.overwriteMethod(
      twin,
      (theirs: Method) =>
        function either(this: Chai.AssertionStatic, ...args: unknown[]) {
          const isTheirs = isRecord(args[0]) && "getSigners" in args[0];
          return (isTheirs ? theirs : method).apply(this, args);
        },
    );
  }
});
