import { AutopipeError, defineStage, denseVector, doubleColumn, float64Array, type FitContext } from '@autopipe/core';
import * as z from 'zod';
import { checkFeatures, chooseClasses, classifier, classifierColumns, countClasses } from '../contract.js';
import { monotoneParams } from '../monotone.js';
import { writeSoftmax } from '../objectives/links.js';
import {
  coefficientShares,
  coefficientTable,
  linearContributions,
  slotSpread,
  spreadFits,
  spreadState,
} from './explain.js';
import { fitByCoordinates, fitByDescent, prepare, type Prepared } from './fitting.js';
import { classWeights } from './losses.js';
import { writeMargins } from './margins.js';
import { overSlots } from './moments.js';
import { suitsCoordinates } from './path.js';
import { coefficientSigns, penaltyParams, type PenaltyParams, type Solution } from './penalty.js';

const params = z.strictObject({
  ...classifierColumns,
  ...penaltyParams,
  family: z.enum(['auto', 'binomial', 'multinomial']).default('auto').describe('`auto` is binomial for two classes.'),
  threshold: z
    .number()
    .min(0)
    .max(1)
    .default(0.5)
    .describe('A binomial model predicts class 1 above this probability.'),
  ...monotoneParams,
});

const state = z
  .object({
    numClasses: z.int().min(1),
    multinomial: z.boolean(),
    /** One row of slots for each intercept. */
    coefficients: float64Array,
    intercepts: float64Array,
    ...spreadState,
  })
  .refine(({ numClasses, multinomial, coefficients, intercepts, ...spread }) => {
    const size = coefficients.length / intercepts.length;
    return (
      (multinomial ? intercepts.length === numClasses : intercepts.length === 1 && numClasses === 2) &&
      Number.isInteger(size) &&
      spreadFits(spread, size)
    );
  }, 'Its arrays do not fit its classes');

export type LogisticState = z.output<typeof state>;

function coefficientRows({ coefficients, intercepts }: LogisticState): Float64Array[] {
  const size = coefficients.length / intercepts.length;
  return Array.from(intercepts, (_, k) => coefficients.subarray(k * size, (k + 1) * size));
}

const meanOf = (values: ArrayLike<number>): number =>
  Array.from(values).reduce((sum, value) => sum + value, 0) / values.length;

async function solve(
  prepared: Prepared,
  classes: number,
  multinomial: boolean,
  p: PenaltyParams,
  context: FitContext,
): Promise<Omit<Solution, 'extras'>> {
  const totals = classWeights(prepared.set, classes);
  if (p.fitIntercept && totals.filter((total) => total > 0).length === 1) {
    context.warn({
      code: 'one-class',
      message: 'The training rows hold only one class, so the model always predicts it.',
    });
    const intercepts = multinomial
      ? totals.map((total) => (total > 0 ? Infinity : 0))
      : Float64Array.of(totals[1] > 0 ? Infinity : -Infinity);
    return { intercepts, coefficients: Array.from(intercepts, () => new Float64Array(prepared.moments.active.length)) };
  }
  const { set, moments } = prepared;
  const objective = { name: multinomial ? 'softmax' : 'logistic', classes } as const;
  const solution = suitsCoordinates(set, moments, p)
    ? await fitByCoordinates({ set, moments, objective, params: p, divisor: moments.sampleWeight }, context)
    : await fitByDescent(prepared, multinomial ? { name: 'multinomial', classes } : { name: 'binomial' }, p, context);
  if (!multinomial) return solution;
  // A softmax does not change when every class is shifted alike. Where no penalty settles that shift, it is centred.
  const { coefficients, intercepts } = solution;
  const shifts = coefficients[0].map((_, slot) =>
    p.regParam === 0 ? meanOf(coefficients.map((row) => row[slot])) : 0,
  );
  const shift = meanOf(intercepts);
  return {
    coefficients: coefficients.map((row) => row.map((value, slot) => value - shifts[slot])),
    intercepts: intercepts.map((value) => value - shift),
  };
}

/** Spark's LogisticRegression: binomial or multinomial, with an elastic-net penalty. */
export const logisticRegression = defineStage({
  kind: 'LogisticRegression',
  summary: 'Predicts a class from weighted sums of the features, with an elastic-net penalty.',
  params,
  state,
  ...classifier,
  predicts: (p, s) => ({
    ...classifier.predicts(p),
    ...(!p.thresholds && !s.multinomial && { threshold: p.threshold }),
  }),
  async fit(inputs, p, context) {
    const prepared = await prepare(inputs, context.signal);
    const numClasses = countClasses(inputs.label, p.thresholds);
    if (p.family === 'binomial' && numClasses > 2) {
      throw new AutopipeError('bad-param', `The binomial family takes two classes, not ${numClasses}.`, {
        param: 'family',
      });
    }
    const multinomial = p.family === 'multinomial' || numClasses > 2;
    const signs = coefficientSigns(p.monotone, inputs.features, prepared.moments, numClasses);
    if (signs && multinomial)
      throw new AutopipeError('bad-param', 'monotone needs the binomial family.', { param: 'family' });
    const { coefficients: rows, intercepts } = await solve(prepared, numClasses, multinomial, { ...p, signs }, context);
    const { moments } = prepared;
    const { size } = inputs.features;
    const coefficients = new Float64Array(rows.length * size);
    rows.forEach((row, k) => coefficients.set(overSlots(row, moments.active, size), k * size));
    return { numClasses, multinomial, coefficients, intercepts, ...slotSpread(moments, size) };
  },
  transform({ features }, s, p, context) {
    const { rows } = context;
    const coefficients = coefficientRows(s);
    checkFeatures(features, coefficients[0].length, context);
    const raw = denseVector(rows, s.numClasses);
    const probability = denseVector(rows, s.numClasses);
    const prediction = new Float64Array(rows);
    const [against, margins] = raw.slots;
    const [no, yes] = probability.slots;
    context.fill(() => {
      if (s.multinomial) {
        for (let k = 0; k < s.numClasses; k++) writeMargins(features, coefficients[k], s.intercepts[k], raw.slots[k]);
        writeSoftmax(raw.slots, probability.slots, rows);
      } else {
        writeMargins(features, coefficients[0], s.intercepts[0], margins);
        for (let row = 0; row < rows; row++) {
          against[row] = -margins[row];
          yes[row] = 1 / (1 + Math.exp(against[row]));
          no[row] = 1 / (1 + Math.exp(margins[row]));
          prediction[row] = yes[row] > p.threshold ? 1 : 0;
        }
      }
      if (s.multinomial || p.thresholds) chooseClasses(probability.slots, p.thresholds, prediction);
    });
    return { rawPrediction: raw, probability, prediction: doubleColumn(prediction) };
  },
  learned: (s) =>
    coefficientRows(s).flatMap((row, k) =>
      coefficientTable(row, s.intercepts[k]).map((entry) => (s.multinomial ? { class: k, ...entry } : entry)),
    ),
  importances: (s) => coefficientShares(coefficientRows(s), s),
  contributions({ features }, s) {
    const rows = coefficientRows(s);
    const outputs =
      rows.length === 2
        ? [
            linearContributions(
              features,
              rows[1].map((value, slot) => value - rows[0][slot]),
              s.intercepts[1] - s.intercepts[0],
              s,
            ),
          ]
        : rows.map((row, k) => linearContributions(features, row, s.intercepts[k], s));
    return { scale: 'logOdds', outputs };
  },
});
