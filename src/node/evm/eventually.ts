/**
 * A value now, or a promise of it. Most calls between contracts wait for nothing, and a promise at
 * each of their steps would cost more than the call.
 */
export type Eventually<T> = T | Promise<T>;

/** Goes on at once if the value is there. */
export function andThen<T, Next>(value: Eventually<T>, next: (value: T) => Next): Eventually<Next> {
  return value instanceof Promise ? value.then(next) : next(value);
}
