import type { FitContext } from '@autopipe/core';
import { memoize, yieldToEventLoop } from '@autopipe/core/internal';
import { runHere, runOnThreads, type ThreadTask } from '@autopipe/core/threads';
import { checkTrainingRows, type TrainingInputs } from '../contract.js';
import {
  momentsOf,
  spreadOf,
  storedEntries,
  totalWeightOf,
  type Moments,
  type Spread,
  type TrainingSet,
} from './moments.js';
import type { PenaltyParams, Solution } from './penalty.js';
import { linearCoordinates, linearDescent, linearGram, type CoordinateJob, type LossChoice } from './tasks.js';

/** Below this many multiplications, a job is over sooner than a thread could take it. */
const THREAD_WORTH = 5e7;

/** One training set, with what every fit on it can share. */
export interface Prepared {
  readonly set: TrainingSet;
  readonly moments: Moments;
  gram?: Float64Array;
  gramUnderWay?: Promise<unknown>;
}

const preparedFor = memoize((_arrays: object): Prepared[] => []);

/** Values that are read between turns of the event loop. */
const VALUES_PER_TURN = 2 ** 22;

async function denseSpreads(set: TrainingSet, signal: AbortSignal | undefined): Promise<Spread[]> {
  const { features, weight } = set;
  const totalWeight = totalWeightOf(set);
  const slotsPerTurn = Math.ceil(VALUES_PER_TURN / features.length);
  const spreads: Spread[] = [];
  for (const slot of features.layout === 'dense' ? features.slots : []) {
    spreads.push(spreadOf(slot, weight, totalWeight));
    if (spreads.length % slotsPerTurn !== 0) continue;
    await yieldToEventLoop();
    signal?.throwIfAborted();
  }
  return spreads;
}

export async function prepare(inputs: TrainingInputs, signal: AbortSignal | undefined): Promise<Prepared> {
  const { features } = inputs;
  const set = { features, label: inputs.label.values, weight: inputs.weight?.values };
  const known = preparedFor(features.layout === 'dense' ? features.slots : features.values);
  const find = (): Prepared | undefined =>
    known.find((entry) => entry.set.label === set.label && entry.set.weight === set.weight);
  const found = find();
  if (found) return found;
  checkTrainingRows(inputs);
  const spreads = await denseSpreads(set, signal);
  // Another fit may have got there meanwhile, and the two must share one Gram matrix.
  const prepared = find() ?? { set, moments: momentsOf(set, spreads) };
  if (!known.includes(prepared)) known.push(prepared);
  await yieldToEventLoop();
  return prepared;
}

async function run<Input, Output>(
  task: ThreadTask<Input, Output>,
  input: Input,
  work: number,
  context: FitContext,
): Promise<Output> {
  const options = {
    signal: context.signal,
    onProgress: (done: number, total: number) => context.progress(done, total),
  };
  const [output] = await (work < THREAD_WORTH ? runHere : runOnThreads)(task, [input], options);
  return output;
}

export async function sharedGram(prepared: Prepared, context: FitContext): Promise<Float64Array> {
  // Another fit may be at it already. If that one was aborted, this one starts afresh.
  if (prepared.gramUnderWay) await Promise.allSettled([prepared.gramUnderWay]);
  if (prepared.gram) return prepared.gram;
  const { set, moments } = prepared;
  const work = storedEntries(set.features) ** 2 / set.label.length / 2;
  const underWay = run(linearGram, { set, moments }, work, context).then((gram) => (prepared.gram = gram));
  prepared.gramUnderWay = underWay;
  return underWay;
}

/** About how many times coordinate descent reads the features. */
const COORDINATE_PASSES = 50;

export const fitByCoordinates = (job: CoordinateJob, context: FitContext): Promise<Solution> =>
  run(
    linearCoordinates,
    job,
    COORDINATE_PASSES * storedEntries(job.set.features) * (job.objective.classes ?? 1),
    context,
  );

export function fitByDescent(
  { set, moments }: Prepared,
  loss: LossChoice,
  params: PenaltyParams,
  context: FitContext,
): Promise<Solution> {
  const outputs = loss.name === 'multinomial' ? loss.classes : 1;
  const work = (2 * storedEntries(set.features) + 20 * set.label.length) * outputs * Math.min(params.maxIter, 40);
  return run(linearDescent, { set, moments, loss, params }, work, context);
}
