import type { Hardfork } from "../../protocol/hardforks.ts";
import type { Origin } from "./origin.ts";

/** A state file or a fork, ready to use. Either has a say in which hardfork runs. */
export interface OpenedOrigin {
  readonly origin: Origin;
  readonly hardfork: Hardfork;
}
