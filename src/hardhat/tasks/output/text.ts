// Lines always carry their colours. The terminal strips them for a stream that shows none.
import { stripVTControlCharacters, styleText } from "node:util";

const WIDTH = 80;
/** A column narrower than this is not worth wrapping in. */
const NARROWEST = 20;

export type Colour = "bold" | "dim" | "red" | "yellow" | "green";

export function paint(colour: Colour, text: string): string {
  return styleText(colour, text, { validateStream: false });
}

/** The columns that a text takes on screen. */
function widthOf(text: string): number {
  const plain = stripVTControlCharacters(text).replace(/\p{Mark}/gu, "");
  const wide = /[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}\p{Emoji_Presentation}]/gu;
  return Array.from(plain.replace(wide, "  ")).length;
}

/** Breaks at spaces, but never inside `a command`, an amount with its token, or a date. */
export function wrap(text: string, width = WIDTH): string[] {
  return text.split("\n").flatMap((paragraph) => {
    if (widthOf(paragraph) <= width) return [paragraph];
    const lines: string[] = [];
    for (const word of paragraph.match(/(?:`[^`]*`|(?<=\.\d+|[-:]\d\d) (?=\w)|\S)+/g) ?? []) {
      const line = lines.at(-1);
      if (line === undefined || widthOf(`${line} ${word}`) > width) lines.push(word);
      else lines[lines.length - 1] = `${line} ${word}`;
    }
    return lines;
  });
}

export function indent(lines: readonly string[], depth = 2): string[] {
  return lines.map((line) => (line === "" ? line : " ".repeat(depth) + line));
}

/** Aligned columns, `depth` spaces from the left. The last column wraps. */
export function table(rows: readonly (readonly string[])[], depth = 0): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.slice(0, -1).entries()) {
      widths[column] = Math.max(widths[column] ?? 0, widthOf(cell));
    }
  }
  if (widths.length > 1 && widths.reduce((sum, width) => sum + width + 2, depth) > WIDTH) {
    // Too wide for any wrapping, so each row's first cell gets a line of its own.
    return rows.flatMap(([first = "", ...rest]) => [
      ...table([[first]], depth),
      ...table(rest.length > 0 ? [rest] : [], depth + 2),
    ]);
  }
  const lines = rows.flatMap((row) => {
    const head = row
      .slice(0, -1)
      .map((cell, column) => cell + " ".repeat((widths[column] ?? 0) - widthOf(cell) + 2))
      .join("");
    const last = row.at(-1) ?? "";
    const room = WIDTH - depth - widthOf(head);
    if (room < NARROWEST && widthOf(last) > room) return [head, ...indent(wrap(last, WIDTH - 8))];
    const [first = "", ...rest] = wrap(last, room);
    return [head + first, ...indent(rest, widthOf(head))];
  });
  return indent(
    lines.map((line) => line.trimEnd()),
    depth,
  );
}

export interface Branch {
  label: string;
  children?: readonly Branch[];
}

export function tree({ label, children = [] }: Branch): string[] {
  const below = children.flatMap((child, index) => {
    const [fork, trunk] = index === children.length - 1 ? ["└─ ", "   "] : ["├─ ", "│  "];
    return tree(child).map((line, row) => (row === 0 ? fork : trunk) + line);
  });
  return [label, ...below];
}

/** Blocks of lines with an empty line between them. */
export function paragraphs(...blocks: readonly (readonly string[])[]): string[] {
  return blocks
    .filter((block) => block.length > 0)
    .flatMap((block, index) => (index === 0 ? block : ["", ...block]));
}
