// What both libraries' files come down to, before it becomes stages.
import { AutopipeError, type Expression, type Notice, type Phrase } from '@autopipe/core';
import { matchName, missingColumn, option, phrase, quote, worded } from '@autopipe/core/internal';
import type { TreeNode } from '@autopipe/learn/internal';

/** What a LightGBM or XGBoost file does not say. */
export interface BoosterOptions {
  /** The columns' names, in training order. For a model fitted on an array, whose file has `f0` or `Column_0`. */
  readonly features?: readonly string[];
  /** The classes' names, in the order of scikit-learn's `classes_`. By default they are the numbers from 0. */
  readonly classes?: readonly string[];
  /** The column that the model predicts, which `evaluate` then looks for. */
  readonly target?: string;
  /** For a file that lacks them: each `category` column's categories, in the order of pandas' `cat.categories`. */
  readonly categories?: Readonly<Record<string, readonly (string | number | boolean)[]>>;
  /** Hears of what had to be inferred, and of trees past the best iteration. */
  readonly onNotice?: (notice: Notice) => void;
}

export type Library = 'LightGBM' | 'XGBoost';

export type Category = string | number | boolean;

export interface Feature {
  readonly name: string;
  /** The categories by code. The trees then see a code, or for a gap or an unseen value the number of categories. */
  readonly categories?: readonly Category[];
  readonly isBoolean?: boolean;
  /** A number that stands for a gap. */
  readonly missing?: number;
  /** What the library does to the number, or the code, before its trees see it. */
  readonly prepare?: (value: Expression) => Expression;
}

/** A tree's nodes, with the root first. Each leaf has one value. */
export type Tree = readonly TreeNode[];

/** How the trees' sums become a prediction. `binary` sums log odds. */
export type Link = 'identity' | 'exp' | 'sigmoid' | 'binary' | 'softmax';

export interface Booster {
  readonly library: Library;
  readonly features: readonly Feature[];
  readonly link: Link;
  /** For each output: the sum's starting value, and its trees in the order in which the library adds them. */
  readonly outputs: readonly { readonly base: number; readonly trees: readonly Tree[] }[];
  /** What every tree's values are multiplied by. */
  readonly scale: number;
  readonly float32Sums: boolean;
}

export const damaged = (library: Library, why: string): AutopipeError =>
  new AutopipeError('damaged-model', `This ${library} model is damaged: ${why}. Save it again with \`save_model\`.`);

/** `what` continues "This LightGBM model …". */
export const unsupported = (library: Library, what: string | Phrase): AutopipeError =>
  new AutopipeError('unsupported', phrase`This ${library} model ${what}`);

export const operation = (op: Extract<Expression, { op: unknown }>['op'], ...args: Expression[]): Expression => ({
  op,
  args,
});

/** The file's own names for its columns, or those that the user gave in their place. */
export function featureNames(own: readonly string[], { features = own }: BoosterOptions): readonly string[] {
  if (features.length === own.length) return features;
  const message = `The model reads ${own.length} columns, but ${features.length} names were given for them.`;
  throw new AutopipeError('bad-param', message, { param: 'features' });
}

/** The categories that the user gave, by their columns' places. */
export function givenCategories(
  names: readonly string[],
  { categories = {} }: BoosterOptions,
): Map<number, readonly Category[]> {
  return new Map(
    Object.entries(categories).map(([name, list]) => {
      const found = matchName(name, names);
      if (found === undefined) throw missingColumn(name, names);
      if (!Array.isArray(list) || new Set(list.map(String)).size < list.length) {
        const message = `The categories of ${quote(name)} must be a list without repeats.`;
        throw new AutopipeError('bad-param', message, { param: 'categories', column: name });
      }
      return [names.indexOf(found), list];
    }),
  );
}

export const GIVE_CATEGORIES: Phrase = phrase`Export it in Autopipe's format with ${option('categories')}, which lists each category column's categories in pandas' order.`;

/** For a category that is split as a number: its code, or a gap in place of the code for gaps and unseen values. */
export const knownCode = (code: Expression, { length }: readonly Category[]): Expression =>
  operation('when', operation('lt', code, length), code);

export function codesNotice(column: string): Notice {
  const message = phrase`The file does not name the categories of ${quote(column)}, so the column must hold the codes that training used. To score by name, export the model in Autopipe's format with ${option('categories')}.`;
  return { code: 'category-codes', column, ...worded(message) };
}
