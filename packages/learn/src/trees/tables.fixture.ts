import {
  doubleColumn,
  Frame,
  pipeline,
  type DenseVectorColumn,
  type FitOptions,
  type Stage,
  type VectorColumn,
} from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import type { TreeEnsemble } from './ensemble.js';

type Values = ArrayLike<number>;

/** `levels` gives the number of categories of each categorical slot. */
export function dense(columns: readonly Values[], levels: Record<number, number> = {}): DenseVectorColumn {
  const slots = columns.map((_, at) => ({
    name: `x${at}`,
    ...(levels[at] && { levels: Array.from({ length: levels[at] }, (_, level) => `c${level}`) }),
  }));
  const values = columns.map((column) => Float64Array.from(column));
  return {
    type: 'vector',
    layout: 'dense',
    length: values[0].length,
    size: values.length,
    slots: values,
    validity: null,
    attributes: { slots },
  };
}

/** The same values as a sparse vector, with slot `s` moved to `s * spacing`. */
export function sparse(columns: readonly Values[], spacing = 1): VectorColumn {
  const offsets: number[] = [0];
  const indices: number[] = [];
  const values: number[] = [];
  for (let row = 0; row < columns[0].length; row++) {
    columns.forEach((column, slot) => column[row] !== 0 && indices.push(slot * spacing) && values.push(column[row]));
    offsets.push(values.length);
  }
  const arrays = {
    offsets: Int32Array.from(offsets),
    indices: Int32Array.from(indices),
    values: Float64Array.from(values),
  };
  return {
    type: 'vector',
    layout: 'sparse',
    length: columns[0].length,
    size: columns.length * spacing,
    validity: null,
    ...arrays,
  };
}

export const table = (features: VectorColumn, others: Record<string, Values> = {}) =>
  new Frame([
    ['features', features],
    ...Object.entries(others).map(([name, values]) => [name, doubleColumn(Float64Array.from(values))] as const),
  ]);

/** Four numbers, one with gaps, and two categories. `classes` is 0 for a numeric label. */
export function mixed(rows: number, classes: number, seed = 1) {
  const random = seededRandom(seed);
  const fill = (value: (row: number) => number) => Float64Array.from({ length: rows }, (_, row) => value(row));
  const columns = [
    fill(() => random.normal()),
    fill(() => (random.next() < 0.15 ? NaN : random.next())),
    fill(() => random.below(12)),
    fill(() => random.normal()),
    fill(() => random.below(5)),
    fill(() => random.below(40)),
  ];
  const [a, b, c, , d, e] = columns;
  const signal = fill(
    (row) =>
      a[row] +
      (Number.isNaN(b[row]) ? 1.5 : -b[row]) +
      (c[row] > 6 ? a[row] : 0) +
      (d[row] % 2) +
      (e[row] % 3) / 2 -
      1 +
      0.3 * random.normal(),
  );
  const label = classes === 0 ? signal : signal.map((value) => Math.floor(classes / (1 + Math.exp(-value))));
  const weight = fill(() => 0.25 + 2 * random.next());
  return { columns, label, weight, frame: table(dense(columns, { 4: 5, 5: 40 }), { label, weight }) };
}

export async function fitState(stage: Stage<unknown>, frame: Frame, options?: FitOptions) {
  return (await pipeline([stage]).fit(frame, options)).data.stages[0].state as TreeEnsemble;
}

/** A stage's outputs for a state, each as its slots. */
export function outputsOf(
  { definition, params }: Stage<unknown>,
  state: TreeEnsemble,
  features: VectorColumn,
  fill = (loop?: () => void): unknown => loop?.(),
) {
  const refuse = () => {
    throw new Error('No row should be refused.');
  };
  const context = {
    rows: features.length,
    fill,
    skip: refuse,
    unseen: refuse,
    fail: refuse,
  };
  const outputs: Record<string, unknown> = definition.transform(
    { features: { ...features, name: 'features', sources: [] } },
    state,
    params,
    context,
  );
  const slots = (name: string) => (outputs[name] as { slots: Float64Array[] } | undefined)?.slots ?? [];
  return {
    prediction: (outputs.prediction as { values: Float64Array }).values,
    raw: slots('rawPrediction'),
    probability: slots('probability'),
  };
}
