import type { Bytecode, Location } from "./bytecode.ts";
import type { Definition } from "./definitions.ts";
import { type CallFrame, ran } from "./frames.ts";

/**
 * Where one call frame stood after running `pcs`: a location for each internal function that had
 * not returned, outermost first.
 */
export function internalCalls(bytecode: Bytecode, pcs: readonly number[]): Location[] {
  // A level is one jump into a function. It holds several locations where modifiers, base
  // constructors or inlined functions run without such a jump.
  const levels: Location[][] = [[]];
  for (const pc of pcs) {
    const instruction = bytecode.instructionAt(pc);
    const level = levels.at(-1);
    if (instruction === undefined || level === undefined) continue;
    if (instruction.location !== undefined) visit(level, instruction.location);
    if (instruction.jump === "i") levels.push([]);
    else if (instruction.jump === "o" && levels.length > 1) levels.pop();
  }
  // The wrapper that decodes a function's arguments is not a call of its own.
  return levels
    .flat()
    .filter(
      (location, index, all) =>
        !location.whole || all[index + 1]?.definition !== location.definition,
    );
}

function visit(level: Location[], location: Location): void {
  const known = level.findIndex(({ definition }) => definition === location.definition);
  const current = level[known];
  if (current !== undefined) {
    // Clean-up code is mapped to the whole function; the statement before it says more.
    if (location.whole && !current.whole) return;
    level.length = known;
  } else if (level.length > 1 && level.at(-1)?.definition.kind !== "function") {
    // A modifier or base constructor hands over to the next one; it does not call it.
    level.pop();
  }
  level.push(location);
}

/**
 * The optimiser lets statements share the last blocks of a revert, and the source map names just
 * one of them. This counts the steps before those blocks.
 */
export function stepsBeforeSharedTail(frame: CallFrame, bytecode: Bytecode): number {
  const { pcs } = frame;
  const definitionBefore = (end: number): Definition | undefined => {
    const locate = (pc: number): Location | undefined => bytecode.instructionAt(pc)?.location;
    return locate(pcs.findLast((pc, step) => step < end && locate(pc)) ?? -1)?.definition;
  };
  let end = pcs.length;
  for (;;) {
    const start = pcs.findLastIndex(
      (_, step) => step < end && (ran(frame, step, "JUMPDEST") || ran(frame, step - 1, "JUMPI")),
    );
    const jump = bytecode.instructionAt(pcs[start - 1] ?? -1)?.jump;
    if (!ran(frame, start, "JUMPDEST") || jump === undefined || jump === "i") return end;
    const buildsData = pcs
      .slice(start, end)
      .some((_, index) => ran(frame, start + index, "MSTORE"));
    // After a return, the caller's level still holds the statement that made the call.
    if (jump === "o") return buildsData ? end : start;
    if (definitionBefore(start) !== definitionBefore(end)) return start;
    if (buildsData || !ran(frame, start - 1, "JUMP")) return end;
    end = start;
  }
}
