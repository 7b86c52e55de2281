// The parts of XGBoost's model document that scoring needs, from JSON or UBJSON.
import { AutopipeError } from '@autopipe/core';
import * as z from 'zod';
import { damaged, unsupported } from '../booster.js';
import { parseUbjson } from './ubjson.js';

/** Checked in one pass: a schema for each of a million entries would take most of the time to load. */
const numbers = z.custom<number[]>(
  (list) => Array.isArray(list) && list.every((item) => typeof item === 'number' || item === null),
  'Expected a list of numbers',
);

/** XGBoost writes its parameters as text. */
const count = z.string().regex(/^\d+$/).transform(Number);

const tree = z.object({
  tree_param: z.object({ size_leaf_vector: count }),
  left_children: numbers,
  right_children: numbers,
  split_indices: numbers,
  /** A split's limit, or a leaf's value. */
  split_conditions: numbers,
  /** Booleans before version 1.6. */
  default_left: z.custom<(number | boolean)[]>(Array.isArray),
  loss_changes: numbers.default([]),
  sum_hessian: numbers.default([]),
  categories: numbers.default([]),
  categories_nodes: numbers.default([]),
  categories_segments: numbers.default([]),
  categories_sizes: numbers.default([]),
});

/** One column's categories, from version 3.1 on: numbers, or with `offsets` the bytes of texts. */
const encoding = z.object({ offsets: numbers.optional(), values: numbers });

const forest = z.object({
  gbtree_model_param: z.object({ num_trees: count, num_parallel_tree: count.optional() }),
  trees: z.array(tree),
  /** The output that each tree feeds. */
  tree_info: numbers,
  /** Where each round's trees start. */
  iteration_indptr: numbers.optional(),
  /** DART's weight for each tree, from version 3.4 on. */
  weight_drop: numbers.optional(),
  cats: z.object({ enc: z.array(encoding) }).optional(),
});

const learner = z.object({
  attributes: z.object({ best_iteration: count.optional(), scikit_learn: z.string().optional() }).default({}),
  feature_names: z.array(z.string()).default([]),
  feature_types: z.array(z.string()).default([]),
  learner_model_param: z.object({
    base_score: z.string(),
    num_class: count,
    num_feature: count,
    num_target: count.default(1),
  }),
  objective: z.object({ name: z.string() }),
  gradient_booster: z.object({
    name: z.string(),
    model: z.unknown().optional(),
    /** With DART, the trees are one level down, and each has a weight. */
    gbtree: z.object({ model: z.unknown() }).optional(),
    weight_drop: numbers.optional(),
  }),
});

export type SavedTree = z.output<typeof tree>;
export type Encoding = z.output<typeof encoding>;
export type Forest = z.output<typeof forest>;
export type Learner = z.output<typeof learner>;

function checked<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value, { jitless: true });
  if (result.success) return result.data;
  throw damaged('XGBoost', `its ${result.error.issues[0].path.join('.') || 'content'} is missing or not valid`);
}

/** XGBoost and Python write `NaN` and `Infinity`, which JSON lacks. NaN becomes null, and 1e999 parses as infinity. */
export function parseJson(text: string): unknown {
  const strict = text.replace(/"(?:[^"\\]|\\.)*"|NaN|Infinity/g, (token) => {
    if (token === 'NaN') return 'null';
    return token === 'Infinity' ? '1e999' : token;
  });
  try {
    return JSON.parse(strict);
  } catch {
    throw damaged('XGBoost', 'it is cut short, or is not valid JSON');
  }
}

const isUbjson = (bytes: Uint8Array): boolean => /^\{[iUIlL]/.test(String.fromCharCode(...bytes.subarray(0, 2)));

const model = z.object({ learner: z.unknown().optional(), version: z.array(z.number()).default([]) });
/** A memory snapshot holds the model beside its training settings. */
const file = model.extend({ Model: model.optional() });

export interface Document {
  readonly learner: Learner;
  readonly forest: Forest;
  /** Of the XGBoost that saved it: major, minor and patch. */
  readonly version: readonly number[];
}

export function readDocument(bytes: Uint8Array): Document {
  const root = checked(file, isUbjson(bytes) ? parseUbjson(bytes) : parseJson(new TextDecoder().decode(bytes)));
  const { learner: given, version } = root.Model ?? root;
  if (given === undefined) throw new AutopipeError('not-a-model', 'This is JSON, but not an XGBoost model.');
  const saved = checked(learner, given);
  const booster = saved.gradient_booster;
  if (booster.name === 'gblinear') throw unsupported('XGBoost', 'is linear (gblinear), and only trees are read.');
  return { learner: saved, forest: checked(forest, (booster.gbtree ?? booster).model), version };
}
