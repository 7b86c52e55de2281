// Reading and changing a recipe's params.
import type { Params } from '@autopipe/core';
import type { Recipe } from './family.js';

export const isPinned = ({ pinned }: Recipe, ...params: string[]): boolean =>
  params.some((name) => pinned?.includes(name));

export const withParams = (recipe: Recipe, params: Params): Recipe => ({
  ...recipe,
  params: { ...recipe.params, ...params },
});

export const withoutParams = (recipe: Recipe, ...names: string[]): Recipe => ({
  ...recipe,
  params: Object.fromEntries(Object.entries(recipe.params).filter(([name]) => !names.includes(name))),
});

export const numberOf = (recipe: Recipe, param: string): number => Number(recipe.params[param]);

export const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

/** Params are shown to people, who have no use for more digits. */
export const rounded = (value: number, digits: number): number => Number(value.toPrecision(digits));

/** The first of these settings that is meant for more rows than there are. */
export const forRows = <T extends { readonly belowRows: number }>(settings: readonly T[], rows: number): T =>
  settings.find(({ belowRows }) => rows < belowRows) ?? settings[settings.length - 1];
