// The `monotone` param, which tree and linear learners share.
import { AutopipeError, type VectorColumn } from '@autopipe/core';
import { quote, suggest } from '@autopipe/core/internal';
import * as z from 'zod';

export const monotoneParams = {
  monotone: z
    .record(z.string(), z.enum(['increasing', 'decreasing']))
    .optional()
    .describe('Features, by slot name or index, as which the prediction may only rise (increasing) or only fall.'),
};

export type Monotone = z.output<typeof monotoneParams.monotone>;

const refusal = (message: string): AutopipeError => new AutopipeError('bad-param', message, { param: 'monotone' });

function slotsCalled(key: string, { attributes, size }: VectorColumn): number[] {
  const names = attributes?.slots?.map(({ name }) => name) ?? [];
  const named = [...names.keys()].filter((slot) => names[slot] === key);
  if (named.length > 0) return named;
  if (/^\d+$/.test(key) && Number(key) < size) return [Number(key)];
  const advice = names.length > 0 ? suggest(key, names) : `They have no names, so give an index below ${size}.`;
  throw refusal(`monotone names ${quote(key)}, which is not among the features. ${advice}`);
}

/** For each constrained slot, 1 if the prediction may only rise with it and -1 if it may only fall. */
export function slotDirections(monotone: Monotone, features: VectorColumn, classes: number): Map<number, number> {
  const directions = new Map<number, number>();
  for (const [key, word] of Object.entries(monotone ?? {})) {
    if (classes > 2) throw refusal(`monotone is for a number or two classes, and there are ${classes} classes.`);
    const direction = word === 'increasing' ? 1 : -1;
    for (const slot of slotsCalled(key, features)) {
      if (features.attributes?.slots?.[slot].levels?.length) {
        throw refusal(`monotone names ${quote(key)}, which holds categories. They have no order to rise or fall in.`);
      }
      if (directions.get(slot) === -direction) throw refusal(`monotone gives slot ${slot} both directions.`);
      directions.set(slot, direction);
    }
  }
  return directions;
}
