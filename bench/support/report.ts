export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/** The median of each round's own ratio, which a slow spell of the machine moves least. */
export function medianRatio(above: readonly number[], below: readonly number[]): number {
  return median(above.map((value, round) => value / below[round]));
}

/** How many milliseconds `work` takes. */
export async function time(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function formatMillis(millis: number): string {
  return `${Math.abs(millis) >= 100 ? Math.round(millis) : millis.toPrecision(millis < 0.1 ? 2 : 3)} ms`;
}

export function formatRatio(ratio: number): string {
  return ratio.toFixed(ratio >= 10 ? 1 : 2);
}

/** A target, marked if it was not met. */
export function formatTarget(target: string, isMet: boolean): string {
  return isMet ? target : `${target}, **missed**`;
}

export function printTable(title: string, header: string[], rows: string[][]): void {
  const widths = header.map((name, column) =>
    Math.max(3, name.length, ...rows.map((row) => row[column].length)),
  );
  const line = (cells: string[]) =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  const rule = widths.map((width) => "-".repeat(width));
  console.log([`## ${title}`, "", ...[header, rule, ...rows].map(line), ""].join("\n"));
}
