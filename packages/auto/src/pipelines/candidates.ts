// From the user's pipeline and grid to the candidates that are compared.
import { pipeline as pipelineOf, type InputField, type Params, type Pipeline, type Stage } from '@autopipe/core';
import { freeName, quote, readPorts, withParams, writableColumns } from '@autopipe/core/internal';
import { applyCandidate, resolvePipeline } from '@autopipe/tuning/internal';
import type { ColumnTreatment, ModelMember, TrainingRecord } from '../report/types.js';
import { balancer } from '../search/index.js';
import { badOption, type Settings } from '../train/options.js';
import { learnerOf } from './learner.js';

/** A whole pipeline to try, with what the report calls it. */
export interface PipelineCandidate extends Omit<ModelMember, 'weight'> {
  readonly description: string;
  readonly pipeline: Pipeline;
}

/** Params by stage id. */
type GridPoint = Readonly<Record<string, Params>>;

export function gridPoints(grid: Settings['grid'] = {}): readonly GridPoint[] {
  if (Array.isArray(grid)) return grid.length > 0 ? (grid as GridPoint[]) : [{}];
  let all: GridPoint[] = [{}];
  for (const [id, params] of Object.entries(grid as Readonly<Record<string, Params>>)) {
    for (const [param, values] of Object.entries(params)) {
      if (!Array.isArray(values) || values.length === 0)
        throw badOption('grid', `The grid needs a list of values for ${quote(param)} of ${quote(id)}.`);
      all = all.flatMap((point) =>
        values.map((value: unknown) => ({ ...point, [id]: { ...point[id], [param]: value } })),
      );
    }
  }
  return all;
}

/** The stages with the learner weighing its rows, and with a balancing stage before it, as the options ask. */
export function withWeighting(
  given: Pipeline,
  { balance, weight }: Settings,
  taken: readonly string[],
): Stage<unknown>[] {
  if (balance === 'none' && weight === undefined) return [...given.stages];
  const { at, columns } = learnerOf(given);
  const learner = given.stages[at];
  const own = learner.params.weightCol;
  if (own !== undefined && (balance === 'weights' || (weight !== undefined && own !== weight))) {
    const message =
      "The pipeline's learner has weights of its own. Leave out its weightCol, or add a ClassWeights stage.";
    throw badOption(balance === 'weights' ? 'balance' : 'weight', message);
  }
  const weighing = (weightCol: string | undefined): Stage<unknown> =>
    weightCol === undefined ? learner : withParams(learner, { weightCol });
  if (balance === 'none') return given.stages.with(at, weighing(weight));
  const weightCol = freeName('weight', (name) => taken.some((other) => other.toLowerCase() === name.toLowerCase()));
  const balancing = balancer(balance, {
    labelCol: columns.labelCol,
    featuresCol: String(learner.params.featuresCol),
    weightCol,
  });
  if (balance !== 'weights') return given.stages.toSpliced(at, 1, balancing, weighing(weight));
  return given.stages.toSpliced(at, 1, withParams(balancing, { weightCol: weight }), weighing(weightCol));
}

function forTarget(given: Pipeline, fields: readonly InputField[], settings: Settings): Pipeline {
  const { target, drop } = settings;
  const { labelCol } = learnerOf(given).columns;
  const others = fields.map(({ name }) => name).filter((name) => name !== target);
  const written = given.transformSchema(fields.filter(({ name }) => !drop.includes(name))).map(({ name }) => name);
  if ([...others, ...writableColumns(given.stages, others)].includes(labelCol) || !written.includes(labelCol)) {
    throw badOption(
      'target',
      `The pipeline learns ${quote(labelCol)}, which does not stem from the target ${quote(target)}.`,
    );
  }
  return pipelineOf(withWeighting(given, settings, [...others, ...written]), { target });
}

const nameOf = (point: GridPoint): string =>
  Object.entries(point)
    .flatMap(([id, params]) =>
      Object.entries(params).map(([param, value]) => `${id}.${param}=${JSON.stringify(value)}`),
    )
    .join(' ');

export function gridCandidates(
  given: Pipeline,
  fields: readonly InputField[],
  settings: Settings,
): PipelineCandidate[] {
  const base = forTarget(resolvePipeline(given, fields), fields, settings);
  const points = gridPoints(settings.grid);
  if (settings.folds === 0 && points.length > 1) {
    throw badOption('folds', `The grid has ${points.length} settings, which cannot be compared without folds.`);
  }
  return points.map((params) => {
    const name = nameOf(params);
    return {
      model: 'pipeline',
      name: name || 'the pipeline as given',
      description: name ? `the pipeline with ${name}` : 'the pipeline as given',
      params,
      pipeline: applyCandidate(base, params),
    };
  });
}

const roles: Partial<Record<InputField['type'], ColumnTreatment['role']>> = {
  string: 'category',
  date: 'date',
  timestamp: 'date',
  vector: 'vector',
};

/** What a pipeline does with each column, as far as can be told from outside it. */
export function columnsOf(
  { stages }: Pipeline,
  fields: readonly InputField[],
  { target }: Settings,
): Pick<TrainingRecord, 'columns' | 'dropped'> {
  const read = new Set(stages.flatMap(readPorts).map(({ name }) => name));
  const columns = fields.map(({ name: column, type }): ColumnTreatment => {
    if (column === target) return { column, type, role: 'target', message: 'The column to predict.' };
    if (!read.has(column))
      return { column, type, role: 'dropped', message: `${quote(column)} is not read by the pipeline.` };
    return { column, type, role: roles[type] ?? 'number', message: 'Read by the pipeline.' };
  });
  const unread = columns.filter(({ role }) => role === 'dropped');
  return { columns, dropped: unread.map(({ column, message }) => ({ column, code: 'unread', message })) };
}
