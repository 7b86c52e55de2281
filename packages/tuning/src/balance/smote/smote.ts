import { columns, defineStage, Frame, scalar, typed, type FitContext } from '@autopipe/core';
import { counted, missingColumn, seededRandom, takeColumn, type Random } from '@autopipe/core/internal';
import * as z from 'zod';
import { sampler, samplerParams, shortfalls } from '../samplers.js';
import { interpolateColumn, type Parents } from './interpolate.js';
import { describeFeatures } from './features.js';
import { nearestNeighbours } from './neighbours.js';
import { pointsOf, type Points } from './points.js';

/** One of the neighbours whose category is the commonest among them. Ties go to the first from `start` on. */
function commonest({ codes, codeCount }: Points, group: number, near: Int32Array, start: number): number {
  let winner = near[start];
  let most = 0;
  for (let turn = 0; turn < near.length; turn++) {
    const candidate = near[(start + turn) % near.length];
    let votes = 0;
    for (const voter of near) if (codes[voter * codeCount + group] === codes[candidate * codeCount + group]) votes++;
    if (votes > most) {
      winner = candidate;
      most = votes;
    }
  }
  return winner;
}

/** `rows` come shuffled, and take turns as the base. */
function chooseParents(
  points: Points,
  rows: Int32Array,
  needed: number,
  wantedK: number,
  random: Random,
  signal?: AbortSignal,
): Parents {
  // A class of one row is its own neighbour.
  const k = Math.max(1, Math.min(wantedK, rows.length - 1));
  const nearest = rows.length > 1 ? nearestNeighbours(points, k, random, signal) : Int32Array.of(0);
  const bases = new Int32Array(needed);
  const neighbours = new Int32Array(needed);
  // The last code is for gaps, and the others are one for each category group.
  const donors = Array.from({ length: points.codeCount - 1 }, () => new Int32Array(needed));
  const steps = new Float64Array(needed);
  for (let at = 0; at < needed; at++) {
    const point = at % rows.length;
    const near = nearest.subarray(point * k, (point + 1) * k);
    const choice = random.below(k);
    bases[at] = rows[point];
    neighbours[at] = rows[near[choice]];
    steps[at] = random.next();
    for (let group = 0; group < donors.length; group++) {
      donors[group][at] = rows[commonest(points, group, near, choice)];
    }
  }
  return { bases, neighbours, steps, donors };
}

/** Adds synthetic training rows to the smaller classes: SMOTE-NC, of Chawla, Bowyer, Hall and Kegelmeyer (2002). */
export const smote = defineStage({
  kind: 'SMOTE',
  summary: 'Adds training rows to the smaller classes, each between a row and one of its nearest neighbours.',
  params: z.strictObject({
    ...samplerParams,
    inputCols: columns('Vectors or plain columns to synthesise. Any other column is copied from the base row.').default(
      ['features'],
    ),
    categoricalCols: z.array(z.string()).default([]).describe('Numeric columns whose values are category codes.'),
    k: z.int().min(1).max(100).default(5).describe('How many nearest neighbours to choose from.'),
  }),
  ...sampler,
  reads: (p) => ({ inputs: p.inputCols.map((name) => typed(name, 'vector', ...scalar(name).types)) }),
  resample(frame, p, context: FitContext) {
    const absent = p.categoricalCols.find((name) => !frame.has(name));
    if (absent !== undefined) throw missingColumn(absent, frame.names);
    const short = shortfalls(frame, p.labelCol, p.ratio);
    if (short.length === 0) return frame;
    const count = short.filter(({ rows }) => rows.length === 1).length;
    if (count > 0) {
      const message = `SMOTE repeated the only row of ${counted(count, 'class', 'classes')}, as it has no neighbour.`;
      context.warn({ code: 'no-neighbours', column: p.labelCol, count, message });
    }
    const random = seededRandom(p.seed ?? context.seed);
    const inputs = [...new Set(p.inputCols)].filter((name) => name !== p.labelCol);
    const { features, groupCount } = describeFeatures(frame, inputs, p.categoricalCols);
    const added = short.map(({ rows, needed }) => {
      const points = pointsOf(features, groupCount, random.shuffle(rows));
      const parents = chooseParents(points, rows, needed, p.k, random, context.signal);
      return new Frame(
        frame.data.map(([name, column]) => {
          const feature = features.find((candidate) => candidate.name === name);
          return [name, feature ? interpolateColumn(feature, parents) : takeColumn(column, parents.bases)];
        }),
      );
    });
    return Frame.concat([frame, ...added]);
  },
});
