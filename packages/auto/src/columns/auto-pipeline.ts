import {
  AutopipeError,
  col,
  dateParts,
  derive,
  pipeline,
  stringIndexer,
  vectorAssembler,
  vectorIndexer,
  type DataType,
  type Field,
  type Pipeline,
  type Stage,
  type Task,
} from '@autopipe/core';
import { datePartColumns, isNumericType, parseParams } from '@autopipe/core/internal';
import * as z from 'zod';

export interface AutoPipelineOptions {
  /** Each is indexed as `indexed_NAME`. */
  readonly textCols?: readonly string[];
  /** Each is used as it is. Booleans count as 0 and 1. */
  readonly numericCols?: readonly string[];
  /** Each becomes `NAME_year`, `_month`, `_day`, `_dayofweek`, `_unix` and, for a timestamp, `_hour`, in UTC. */
  readonly dateCols?: readonly string[];
  /** Becomes `label`. It is never a feature, even if it is listed as one. */
  readonly target?: string;
  /** A regression target is not indexed. Without a task, a target is indexed unless it is a number. */
  readonly task?: Task;
  /** A slot with more distinct values than this is numeric. Default 20. */
  readonly maxCategories?: number;
  /** For a gap or an unseen category. Default `keep`. */
  readonly handleInvalid?: 'error' | 'skip' | 'keep';
}

const names = z.array(z.string().min(1)).default([]);
const schema = z.strictObject({
  textCols: names,
  numericCols: names,
  dateCols: names,
  target: z.string().min(1).optional(),
  task: z.enum(['binary', 'multiclass', 'regression']).optional(),
  maxCategories: z.int().min(2).default(20),
  handleInvalid: z.enum(['error', 'skip', 'keep']).default('keep'),
  /** What `selectColumns` adds, so that its result can be passed as it is. */
  dropped: z.unknown().optional(),
});

const typeOf = (fields: readonly Field[], name: string): DataType | undefined =>
  fields.find((field) => field.name === name)?.type;

function labelStages(target: string, task: Task | undefined, isListedAsNumber: boolean): Stage<unknown>[] {
  const isQuantity = task === undefined ? isListedAsNumber : task === 'regression';
  // No stage writes over a column, so a target that is itself named `label` stays as it is.
  if (target === 'label')
    return isQuantity ? [] : [stringIndexer({ inputCol: target, outputCol: 'indexed_label', handleInvalid: 'skip' })];
  const asNumber = derive({ columns: { label: col(target).times(1) } }, { id: 'label' });
  const asClass = stringIndexer({ inputCol: target, outputCol: 'label', handleInvalid: 'skip' }, { id: 'label' });
  if (isQuantity || task !== undefined) return [isQuantity ? asNumber : asClass];
  return [
    { ...asClass, resolve: (fields) => (isNumericType(typeOf(fields, target) ?? 'string') ? asNumber : asClass) },
  ];
}

/** The stages that give `features` and `label`, in Spark's way. Put a learner after them. */
export function autoPipeline(options: AutoPipelineOptions): Pipeline {
  const { target, task, maxCategories, handleInvalid, ...lists } = parseParams(schema, options, 'autoPipeline');
  const featuresIn = (list: readonly string[]): string[] => [...new Set(list)].filter((name) => name !== target);
  const textCols = featuresIn(lists.textCols);
  const numericCols = featuresIn(lists.numericCols);
  const dateCols = featuresIn(lists.dateCols);
  if (textCols.length + numericCols.length + dateCols.length === 0) {
    throw new AutopipeError(
      'bad-param',
      'autoPipeline needs at least one feature in textCols, numericCols or dateCols, besides the target.',
    );
  }
  const indexed = textCols.map((name) => `indexed_${name}`);
  const assembler = (fields: readonly Field[]): Stage<unknown> => {
    const parts = dateCols.flatMap((inputCol) =>
      datePartColumns({ inputCol }, typeOf(fields, inputCol) ?? 'date').map(({ name }) => name),
    );
    return vectorAssembler({
      inputCols: [...indexed, ...numericCols, ...parts],
      outputCol: 'featuresVec',
      handleInvalid,
    });
  };
  const stages: Stage<unknown>[] = [
    ...(target === undefined ? [] : labelStages(target, task, lists.numericCols.includes(target))),
    ...(textCols.length > 0 ? [stringIndexer({ inputCols: textCols, outputCols: indexed, handleInvalid })] : []),
    ...dateCols.map((inputCol) => dateParts({ inputCol })),
    { ...assembler([]), resolve: assembler },
    vectorIndexer({ inputCol: 'featuresVec', outputCol: 'features', maxCategories, handleInvalid }),
  ];
  return pipeline(stages, { target });
}
