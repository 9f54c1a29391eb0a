import { Recent } from "./recent.ts";

/** Enough for the accounts, keys and tokens of a test suite, and at most a megabyte or so. */
const REMEMBERED = 4_096;

/** Remembers the results of a pure function. It forgets them all once they are too many. */
export function memoize<Key, Value extends {}>(
  compute: (key: Key) => Value,
  limit = REMEMBERED,
): (key: Key) => Value {
  const results = new Recent<Key, Value>(limit);
  return (key) => {
    let value = results.get(key);
    if (value === undefined) results.set(key, (value = compute(key)));
    return value;
  };
}

/** The same for a function of two values. Two look-ups cost less than joining the values into one key. */
export function memoizePair<First, Second, Value extends {}>(
  compute: (first: First, second: Second) => Value,
  limit = REMEMBERED,
): (first: First, second: Second) => Value {
  const results = new Map<First, Map<Second, Value>>();
  let count = 0;
  return (first, second) => {
    let value = results.get(first)?.get(second);
    if (value === undefined) {
      value = compute(first, second);
      if (++count % limit === 0) results.clear();
      results.set(first, (results.get(first) ?? new Map<Second, Value>()).set(second, value));
    }
    return value;
  };
}

/** What a cache of the caller's own has under `key`, made and kept on first use. */
export function remembered<Key, Value extends {}>(
  cache: Pick<Map<Key, Value>, "get"> & { set(key: Key, value: Value): unknown },
  key: Key,
  make: () => Value,
): Value {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = make()));
  return value;
}

/** Loads on first use. Under Hardhat's loader even a repeated `import()` takes about a millisecond. */
export function once<Value>(load: () => Promise<Value>): () => Promise<Value> {
  let loading: Promise<Value> | undefined;
  return () => (loading ??= load());
}
