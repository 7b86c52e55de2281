// What a saved stage learned, as our stage's state.
import type { Params } from '@autopipe/core';
import { pairsOf } from '@autopipe/core/internal';
import * as z from 'zod';
import type { Metadata, SavedFolder } from '../saved/folder.js';
import { count, double, doubles, matrix, vector } from './cells.js';
import { readTrees } from './trees.js';

type StateReader = (folder: SavedFolder, params: Params) => Promise<unknown>;

/** Refuses a table that has another number of entries than the stage has inputs. */
function perInput<T>(folder: SavedFolder, params: Params, entries: T[]): T[] {
  const { length } = pairsOf(params).inputCols;
  if (entries.length !== length) throw folder.damaged(`it has data for ${entries.length} of its ${length} columns.`);
  return entries;
}

const labels = z.array(z.string());

/** Spark 2 indexed one column at a time. */
const indexerRow = z.union([
  z.object({ labelsArray: z.array(labels) }),
  z.object({ labels }).transform((row) => ({ labelsArray: [row.labels] })),
]);

/** The entry that holds the totals of all rows. */
const ALL_ROWS = 2 ** 31 - 1;

const encodingRow = z
  .object({ index: count, categories: doubles, counts: doubles, stats: doubles })
  .refine(({ categories }) => categories.includes(ALL_ROWS), 'It lacks the totals of all rows');

const targetEncoder: StateReader = async (folder, params) => {
  const rows = perInput(folder, params, await folder.table('data', encodingRow)).sort((a, b) => a.index - b.index);
  const entries = rows.map(({ categories, counts, stats }) =>
    categories
      // For a binary target, Spark keeps the number of positive rows.
      .map((category, at) => ({
        category,
        count: counts[at],
        mean: params.targetType === 'continuous' ? stats[at] : stats[at] / counts[at],
      }))
      .sort((a, b) => a.category - b.category),
  );
  const overall = entries[0].find(({ category }) => category === ALL_ROWS);
  const encodings = entries.map((all) => {
    const own = all.filter(({ category }) => category !== ALL_ROWS);
    const listed = (key: keyof (typeof own)[number]): Float64Array => Float64Array.from(own, (entry) => entry[key]);
    return { categories: listed('category'), counts: listed('count'), means: listed('mean') };
  });
  return { count: overall?.count, mean: overall?.mean, encodings };
};

const vectorIndexer: StateReader = async (folder) => {
  const maps = z.record(z.string(), z.record(z.string(), count)).nullish();
  const { numFeatures, categoryMaps } = await folder.row(z.object({ numFeatures: count, categoryMaps: maps }));
  const slots = Object.entries(categoryMaps ?? {}).map(([slot, indices]) => ({
    slot: Number(slot),
    values: Float64Array.from(
      Object.entries(indices).sort(([, a], [, b]) => a - b),
      ([value]) => Number(value),
    ),
  }));
  if (slots.some(({ slot }) => !(slot < numFeatures))) throw folder.damaged('it indexes a slot that there is not.');
  return { numFeatures, categoryMaps: slots.sort((a, b) => a.slot - b.slot) };
};

const logisticRow = z.object({
  numClasses: count,
  interceptVector: vector,
  coefficientMatrix: matrix,
  isMultinomial: z.boolean(),
});

const readers: Readonly<Partial<Record<string, StateReader>>> = {
  StringIndexer: async (folder, params) => ({
    labelsArray: perInput(folder, params, (await folder.row(indexerRow)).labelsArray),
  }),
  OneHotEncoder: async (folder, params) => {
    const { categorySizes } = await folder.row(z.object({ categorySizes: z.array(count) }));
    return { categorySizes: Int32Array.from(perInput(folder, params, categorySizes)) };
  },
  Imputer: async (folder, params) => {
    const row = await folder.row(z.record(z.string(), double));
    const surrogates = pairsOf(params).inputCols.flatMap((name) => (Object.hasOwn(row, name) ? [row[name]] : []));
    return { surrogates: Float64Array.from(perInput(folder, params, surrogates)) };
  },
  TargetEncoder: targetEncoder,
  VectorIndexer: vectorIndexer,
  StandardScaler: (folder) => folder.row(z.object({ mean: vector, std: vector })),
  MinMaxScaler: (folder) => folder.row(z.object({ originalMin: vector, originalMax: vector })),
  LinearRegression: (folder) =>
    folder.row(z.object({ coefficients: vector, intercept: double, scale: double.default(1) })),
  LogisticRegression: async (folder) => {
    const { numClasses, isMultinomial, coefficientMatrix, interceptVector } = await folder.row(logisticRow);
    return { numClasses, multinomial: isMultinomial, coefficients: coefficientMatrix, intercepts: interceptVector };
  },
};

/** `null` for a kind that learns nothing. */
export async function readState(
  kind: string,
  folder: SavedFolder,
  metadata: Metadata,
  params: Params,
): Promise<unknown> {
  if (/(Regressor|Classifier)$/.test(kind)) return readTrees(kind, folder, metadata);
  return (await readers[kind]?.(folder, params)) ?? null;
}
