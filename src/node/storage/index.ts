// All that a precompile needs to declare its storage.
export { array } from "./array.ts";
export { bytes, string } from "./byte-strings.ts";
export { layout, sharedLayout, transient } from "./layout.ts";
export { mapping } from "./mapping.ts";
export * from "./scalars.ts";
export { set } from "./set.ts";
export { struct } from "./struct.ts";
export type { HandleOf, Stored, ValueOf } from "./types.ts";
