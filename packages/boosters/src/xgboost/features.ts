// XGBoost's columns: their names, their categories, and what stands for a gap.
import type { Expression } from '@autopipe/core';
import { phrase, quote } from '@autopipe/core/internal';
import * as z from 'zod';
import {
  codesNotice,
  damaged,
  featureNames,
  GIVE_CATEGORIES,
  givenCategories,
  knownCode,
  operation,
  unsupported,
  type BoosterOptions,
  type Category,
  type Feature,
} from '../booster.js';
import { parseJson, type Document, type Encoding, type Forest, type Learner } from './document.js';
import { categorySets } from './trees.js';

/** A model's columns are listed one by one, so a damaged count must not fill the memory. */
const MAX_FEATURES = 2 ** 20;

const FIRST_NON_ASCII = 0x80;

/** Before 3.4, XGBoost measured pandas' categories in characters but stored bytes, and so lost the last ones. */
const keepsAccents = ([major = 0, minor = 0]: readonly number[]): boolean => major > 3 || (major === 3 && minor >= 4);

function categoriesOf(
  name: string,
  { offsets, values }: Encoding,
  version: readonly number[],
): readonly Category[] | undefined {
  if (!offsets) return values.length > 0 ? values : undefined;
  if (offsets.length < 2) return undefined;
  const bytes = Uint8Array.from(values);
  if (offsets.at(-1) !== bytes.length) throw damaged('XGBoost', `the categories of ${quote(name)} are cut short`);
  const decoder = new TextDecoder();
  const texts = offsets.slice(1).map((end, at) => decoder.decode(bytes.subarray(offsets[at], end)));
  const isAscii = bytes.every((byte) => byte < FIRST_NON_ASCII);
  if (isAscii || (keepsAccents(version) && !texts.some((text) => text.includes('\uFFFD')))) return texts;
  const why = `has categories of ${quote(name)} with letters outside ASCII, which XGBoost before 3.4 saves wrongly.`;
  throw unsupported('XGBoost', phrase`${why} ${GIVE_CATEGORIES}`);
}

/** For each feature that is split by category, a code above all that its splits list. */
function codeBounds({ trees }: Forest): Map<number, number> {
  const bounds = new Map<number, number>();
  for (const tree of trees) {
    for (const [node, set] of categorySets(tree)) {
      const feature = tree.split_indices[node];
      bounds.set(
        feature,
        set.reduce((bound, code) => Math.max(bound, code + 1), bounds.get(feature) ?? 0),
      );
    }
  }
  return bounds;
}

/** A gap gets `gapCode`. A code that no split lists gets none. */
const codeOrGap =
  (gapCode: number) =>
  (x: Expression): Expression => {
    const isGap = operation('or', operation('isNull', x), operation('isNaN', x));
    return operation('when', isGap, gapCode, operation('lt', x, gapCode), operation('floor', x));
  };

const wrapperSettings = z.object({ missing: z.number().nullish() });

/** Before version 2, the scikit-learn wrapper saved its `missing`. */
function missingValue({ attributes }: Learner): number | undefined {
  const settings = wrapperSettings.safeParse(parseJson(attributes.scikit_learn ?? '{}'), { jitless: true });
  return settings.data?.missing ?? undefined;
}

export interface Columns {
  readonly features: readonly Feature[];
  /** For each feature that is split by category, the code that its gaps get. */
  readonly gapCodes: ReadonlyMap<number, number>;
}

export function readColumns({ learner, forest, version }: Document, options: BoosterOptions): Columns {
  const count = learner.learner_model_param.num_feature;
  if (count > MAX_FEATURES) throw unsupported('XGBoost', `has ${count} columns, and at most ${MAX_FEATURES} are read.`);
  const own =
    learner.feature_names.length > 0 ? learner.feature_names : Array.from({ length: count }, (_, at) => `f${at}`);
  if (count === 0 || own.length !== count) throw damaged('XGBoost', 'it does not have a name for each column');
  const gapCodes = codeBounds(forest);
  const missing = missingValue(learner);
  const names = featureNames(own, options);
  const given = givenCategories(names, options);
  const features = names.map((name, at): Feature => {
    const encoding = forest.cats?.enc.at(at);
    const categories = given.get(at) ?? (encoding && categoriesOf(name, encoding, version));
    const bound = gapCodes.get(at);
    if (categories && bound === undefined) return { name, categories, prepare: (code) => knownCode(code, categories) };
    if (categories && bound !== undefined) {
      if (bound > categories.length) {
        throw unsupported(
          'XGBoost',
          `has at least ${bound} categories of ${quote(name)}, but names for only ${categories.length}.`,
        );
      }
      gapCodes.set(at, categories.length);
      return { name, categories };
    }
    if (bound === undefined) return { name, missing, isBoolean: learner.feature_types[at] === 'i' };
    options.onNotice?.(codesNotice(name));
    return { name, missing, prepare: codeOrGap(bound) };
  });
  return { features, gapCodes };
}
