// Turns results into text that does not depend on the node's genesis or clock.
// Anything that is not canonically encoded stays raw hex.
import * as v from "viem";
import { Abis } from "viem/tempo";
import { artifacts, feeFor, plain, SYSTEM } from "./calls.ts";

/** The seconds that one scenario owns. */
export const WINDOW = 0x10000;

const KNOWN_ABI: any[] = [
  ...Abis.core,
  ...Object.values(artifacts).flatMap((artifact) => artifact.abi),
  ...v.parseAbi([
    "error Error(string)",
    "error Panic(uint256)",
    "error UnknownFunctionSelector(bytes4)",
    "error DelegateCallNotAllowed()",
    "error StaticCallNotAllowed()",
  ]),
];
const bySignature = (type, hash) =>
  new Map<string, any>(
    KNOWN_ABI.filter((i) => i.type === type).map((i) => [
      hash({ ...i, type: "function", outputs: [] }),
      i,
    ]),
  );
const EVENTS = bySignature("event", v.toFunctionHash);
const ERRORS = bySignature("error", v.toFunctionSelector);

/** Which chain-wide counter a parameter holds, if any. */
function counterOf(name = "") {
  if (/policyId/i.test(name)) return "policy";
  if (/orderId|^(prev|next|head|tail)$/i.test(name)) return "order";
  return /height$/i.test(name) ? "block" : "";
}

export class Renderer {
  #epoch: number;
  #names = new Map(Object.entries(SYSTEM).map(([name, { address }]) => [address, name]));
  #ids = new Map<string, string>();

  constructor(epoch) {
    this.#epoch = epoch;
  }

  nameAddress(name, thing) {
    this.#names.set(plain(thing).toLowerCase(), name);
  }

  nameCounter(kind, name, value) {
    this.#ids.set(`${kind}${value}`, name);
  }

  /** The values in `data`, or undefined unless it is their canonical encoding. */
  values(params, data) {
    if (!params.length) return data === "0x" ? [] : undefined;
    let values;
    try {
      values = v.decodeAbiParameters(params, data);
      if (v.encodeAbiParameters(params, values) !== data) return undefined;
    } catch {
      return undefined;
    }
    return params.map((param, i) => this.#value(param, values[i]));
  }

  error(data) {
    if (data === "0x") return "empty";
    const item = ERRORS.get(data.slice(0, 10));
    const args = item && this.values(item.inputs, `0x${data.slice(10)}`);
    return args ? `${item.name}(${args.join(", ")})` : data;
  }

  logs({ logs, gasUsed }) {
    return logs.map((log, i) =>
      this.#log(log, i === logs.length - 1 ? feeFor(BigInt(gasUsed)) : undefined),
    );
  }

  /** A storage word without its leading zeros, and with a time of this scenario as `[T+n]`. */
  word(raw) {
    const time = new RegExp(
      `00000000${(this.#epoch / WINDOW).toString(16)}(....)(?=(..)?$|.{48}$)`,
    );
    return raw.replace(time, (_, low) => `[T+${parseInt(low, 16)}]`).replace(/^0x0+(?=.)/, "0x");
  }

  #value(param, value) {
    if (Array.isArray(value) && param.type.endsWith("]")) {
      const element = { ...param, type: param.type.replace(/\[\d*]$/, "") };
      return `[${value.map((x) => this.#value(element, x)).join(", ")}]`;
    }
    if (param.components)
      return `{${param.components.map((c) => this.#value(c, value[c.name])).join(", ")}}`;
    if (param.type === "address")
      return this.#names.get(value.toLowerCase()) ?? value.toLowerCase();
    if (param.type === "string") return `'${value}'`;
    if (!param.type.startsWith("uint")) return String(value);
    const offset = Number(value) - this.#epoch;
    return (
      this.#ids.get(`${counterOf(param.name)}${value}`) ??
      (offset >= 0 && offset < WINDOW ? `T+${offset}` : String(value))
    );
  }

  #log({ address, topics, data }, fee) {
    const emitter = this.#value({ type: "address" }, address);
    const item = EVENTS.get(topics[0]);
    const part = (indexed, hex) =>
      this.values(
        item.inputs.filter((p) => !!p.indexed === indexed),
        hex,
      );
    const [head, body] = item
      ? [part(true, v.concat(["0x", ...topics.slice(1)])), part(false, data)]
      : [];
    if (!head || !body) return `${emitter} ${topics.join(" ")} | ${data}`;
    // Two figures follow from gas, and must not turn a gas difference into a behaviour difference:
    // the fee itself, and what is left of a pathUSD limit after earlier fees.
    if (item.name === "Transfer" && head[1] === "fees" && body[0] === String(fee)) body[0] = "FEE";
    if (item.name === "AccessKeySpend" && head[2] === "pathUSD") body[1] = "*";
    return `${emitter}.${item.name}(${[...head, ...body].join(", ")})`;
  }
}
