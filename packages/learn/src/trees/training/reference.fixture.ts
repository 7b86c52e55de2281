// Trees the slow, plain way: every threshold and every subset of categories is tried on the rows themselves.
export interface Plain {
  columns: ArrayLike<number>[];
  categorical: number[];
  maxDepth: number;
  maxLeaves?: number;
  minRows: number;
  /** What a split lowers: the sum of this over the leaves. */
  cost(rows: number[]): number;
  /** Whether a split is allowed. */
  allows?(left: number[], right: number[], gain: number): boolean;
}

export const sumOver = (rows: number[], value: (row: number) => number) =>
  rows.reduce((sum, row) => sum + value(row), 0);

function* tests(values: number[], categorical: boolean): Generator<(value: number) => boolean> {
  const distinct = [...new Set(values.filter((value) => !Number.isNaN(value)))];
  if (categorical) {
    for (let mask = 1; mask < 2 ** distinct.length; mask++)
      yield (value) => distinct.some((level, at) => level === value && (mask >> at) & 1);
    return;
  }
  for (const cut of distinct) yield* [(value: number) => value <= cut, (value: number) => !(value > cut)];
}

function bestSplit(plain: Plain, rows: number[]) {
  let best = { gain: 1e-9, sides: [] as number[][] };
  const before = plain.cost(rows);
  plain.columns.forEach((column, slot) => {
    for (const isLeft of tests(
      rows.map((row) => column[row]),
      plain.categorical.includes(slot),
    )) {
      const sides = [rows.filter((row) => isLeft(column[row])), rows.filter((row) => !isLeft(column[row]))];
      if (sides.some((side) => side.length < plain.minRows)) continue;
      const gain = before - plain.cost(sides[0]) - plain.cost(sides[1]);
      if (gain > best.gain && (plain.allows?.(sides[0], sides[1], gain) ?? true)) best = { gain, sides };
    }
  });
  return best;
}

/** The rows of each leaf. */
export function plainLeaves(plain: Plain): number[][] {
  const leaf = (rows: number[], depth: number) => ({
    rows,
    depth,
    ...(depth < plain.maxDepth ? bestSplit(plain, rows) : { gain: 0, sides: [] }),
  });
  const leaves = [
    leaf(
      Array.from(plain.columns[0], (_, row) => row),
      0,
    ),
  ];
  while (leaves.length < (plain.maxLeaves ?? Infinity)) {
    leaves.sort((a, b) => b.gain - a.gain);
    const { sides, depth } = leaves[0];
    if (sides.length === 0) break;
    leaves.splice(0, 1, ...sides.map((rows) => leaf(rows, depth + 1)));
  }
  return leaves.map(({ rows }) => rows);
}
