// Small random changes to valid input, which get further into a parser than random input does.

/** Flips, sets, cuts, inserts or repeats some bytes, once or a few times. */
export function mutateBytes(dice, given) {
  const bytes = [...given];
  do {
    const at = dice.below(bytes.length + 1);
    const span = dice.pick([1, 1, 2, 4, 32]);
    dice.pick([
      () => (bytes[at] ^= 1 << dice.below(8)),
      () => (bytes[at] = dice.pick([0, 1, 0x7f, 0x80, 0xb8, 0xc0, 0xf8, 0xff])),
      () => bytes.fill(dice.pick([0, 0xff]), at, at + span),
      () => bytes.splice(at, dice.oneIn(3) ? bytes.length : span),
      () => bytes.splice(at, 0, ...dice.bytes(span)),
      () => bytes.splice(at, 0, ...bytes.slice(at, at + span)),
    ])();
  } while (dice.oneIn(3));
  return Uint8Array.from(bytes);
}

// prettier-ignore
const FRAGMENTS = [
  ..." \t\n\r\0\"'\\/*,:;.=+-_@()[]{}0179xeé".split(""), "\u001b[2J", "\u202e", "\ud800", "\ufeff", "٣",
  "0x", "1e309", "9".repeat(80), "null", "[]", "__proto__", "constructor", "toString",
];

export function mutateText(dice, given) {
  let text = given;
  do {
    const from = dice.below(text.length + 1);
    const to = from + dice.pick([0, 0, 1, 1, 3, 12]);
    const cut = text.slice(from, to);
    const put = dice.oneIn(2)
      ? dice.pick(FRAGMENTS)
      : dice.pick(["", cut + cut, cut.toUpperCase()]);
    text = text.slice(0, from) + put + text.slice(to);
  } while (dice.oneIn(3));
  return text;
}

const isBranch = (value) => Array.isArray(value) || value?.constructor === Object;

/** A copy of nested arrays and objects with one part dropped, repeated, or put through `replace`. */
export function mutateTree(dice, tree, replace, depth = 0) {
  const names = isBranch(tree) ? Object.keys(tree) : [];
  if (names.length === 0 || (depth > 0 && dice.oneIn(8))) return replace(tree);
  const name = dice.pick(names);
  const copy = Array.isArray(tree) ? [...tree] : { ...tree };
  if (!dice.oneIn(10)) copy[name] = mutateTree(dice, tree[name], replace, depth + 1);
  else if (!Array.isArray(copy)) delete copy[name];
  else copy.splice(Number(name), 1, ...dice.pick([[], [tree[name], tree[name]]]));
  return copy;
}

const circular = {};
Object.assign(circular, { address: circular, to: circular, calls: [circular] });

/** What a caller in JavaScript can pass, JSON or not. */
// prettier-ignore
const ODD_VALUES = [
  undefined, null, true, false, 0, 1, -1, 0.5, NaN, Infinity, 2 ** 32, 2 ** 53, 1e21,
  0n, -1n, 2n ** 64n, 2n ** 256n, "", " ", "0x", "0x0", "0x1", "0xffffffffffffffff",
  `0x${"00".repeat(20)}`, `0x${"ff".repeat(32)}`, "pending", [], [[]], [null], {}, Object.create(null),
  circular, new Date(NaN), new Date(8.64e15), new Map(), new Uint8Array(20), Symbol("odd"), () => {},
];

/** For `mutateTree`: text is often changed a little, and anything else becomes an odd value. */
export const oddly = (dice) => (value) =>
  typeof value === "string" && dice.oneIn(2) ? mutateText(dice, value) : dice.pick(ODD_VALUES);
