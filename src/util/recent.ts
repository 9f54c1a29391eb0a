/** The latest few values, by key. It forgets them all once they are too many. */
export class Recent<Key, Value> {
  readonly #limit: number;
  #values = new Map<Key, Value>();

  constructor(limit: number) {
    this.#limit = limit;
  }

  get(key: Key): Value | undefined {
    return this.#values.get(key);
  }

  set(key: Key, value: Value): void {
    // Not `clear`: V8 links a cleared table to the next, so every value would last until a full collection.
    if (this.#values.size >= this.#limit) this.#values = new Map();
    this.#values.set(key, value);
  }
}
