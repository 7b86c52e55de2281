// Losses worked out from what `predict` wrote, so that they owe nothing to our own metrics.
export type Row = Readonly<Record<string, string | number | boolean | null>>;

const LEAST_PROBABILITY = 1e-15;

export const mean = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

export const rmse = (rows: readonly Row[], target: string): number =>
  Math.sqrt(mean(rows.map((row) => (Number(row.prediction) - Number(row[target])) ** 2)));

const probabilityOf = (row: Row, label: Row[string]): number => Number(row[`probability_${String(label)}`] ?? 0);

export const logLoss = (rows: readonly Row[], target: string): number =>
  mean(rows.map((row) => -Math.log(Math.max(LEAST_PROBABILITY, probabilityOf(row, row[target])))));

/** 1 − AUC: the share of pairs of rows of different classes that are in the wrong order, with ties counting half. */
export function rankingLoss(rows: readonly Row[], target: string): number {
  const label = rows[0][target];
  const members = rows.filter((row) => row[target] === label).map((row) => probabilityOf(row, label));
  const others = rows.filter((row) => row[target] !== label).map((row) => probabilityOf(row, label));
  return mean(members.map((member) => mean(others.map((other) => (1 + Math.sign(other - member)) / 2))));
}
