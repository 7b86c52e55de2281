import { AutopipeError, type Field, type Model } from '@autopipe/core';
import { blankFrame, conform, counted, freeName, matchFields, quote, stagesOf } from '@autopipe/core/internal';
import { lowerModel, sqlName } from '@autopipe/spark-model/internal';
import { ship, transform } from '../fit/operators.js';
import { mapJobs } from '../fit/pool.js';
import { openScratch } from '../table/files.js';
import { checkReading, openSource, refusal, type ClusterReadOptions } from '../table/open.js';
import { schemaOf } from '../table/schema.js';
import { sqlRelation } from '../transport/messages.js';
import { Session } from '../transport/session.js';
import { countIncidents } from './incidents.js';
import { checkReplaceable, destinationOf } from './output.js';

export interface ClusterPredictOptions extends ClusterReadOptions {
  /** A `table:NAME` to create, or a folder on the cluster whose extension picks the format. */
  readonly out: string;
}

export interface ClusterPredictResult {
  readonly rows: number;
  /** The columns that were read, and those that were written. */
  readonly input: readonly Field[];
  readonly output: readonly Field[];
}

const STAGES_AT_ONCE = 4;

/** The model's own rules read its inputs, and the other columns pass through untouched. */
const fixedByModel = ['types', 'decimal', 'dateOrder', 'missing'] as const;

/**
 * The model sees only its inputs, under its own names for them. The data's columns travel beside them in one struct,
 * where no stage can trip on a name or write over a column.
 */
function inputsSql(model: Model, fields: readonly Field[], view: string): string {
  const names = fields.map(({ name }) => name);
  const matches = matchFields(model.inputs, names);
  // The same error as here, which names every missing column and suggests others.
  if (matches.includes(undefined)) {
    conform(
      blankFrame(
        fields.map(({ name }) => ({ name, type: 'string' })),
        0,
      ),
      model.inputs,
    );
  }
  const inputs = model.inputs.map(({ name }, at) => `${sqlName(matches[at] ?? name)} AS ${sqlName(name)}`);
  return `SELECT ${['struct(*) AS _autopipe_row', ...inputs].join(', ')} FROM ${view}`;
}

function outputSql(session: Session, { output }: Model, fields: readonly Field[], view: string): string {
  const shares = output?.probabilityCol === undefined ? [] : (output.classes ?? []);
  const added = ['prediction', ...shares.map((name) => `probability_${name}`)];
  // Spark's formats take no notice of case.
  const isAmong = (names: readonly string[], name: string): boolean =>
    names.some((one) => one.toLowerCase() === name.toLowerCase());
  const kept = fields.map(({ name: column }) => {
    const name = isAmong(added, column)
      ? freeName(`${column}_input`, (one) => isAmong([...added, ...fields.map((field) => field.name)], one))
      : column;
    if (name !== column) {
      session.warn({ code: 'renamed', column, message: `The data's own ${quote(column)} is kept as ${quote(name)}.` });
    }
    return `_autopipe_row.${sqlName(column)} AS ${sqlName(name)}`;
  });
  return `SELECT ${[...kept, ...added.map(sqlName)].join(', ')} FROM ${view}`;
}

/** Ships a model to a Spark cluster, scores a path or a `table:NAME` there, and writes the rows with their predictions. */
export async function predictOnSpark(
  model: Model,
  data: string,
  options: ClusterPredictOptions,
): Promise<ClusterPredictResult> {
  const { read = {} } = options;
  checkReading(data, read);
  const stray = fixedByModel.find((name) => read[name] !== undefined);
  if (stray) throw refusal(stray, "in predict, the model's own rules read its columns.");
  if (!model.output) {
    throw new AutopipeError('no-prediction', 'This model only prepares features, so it cannot predict.');
  }
  const destination = destinationOf(options.out);
  const stages = lowerModel(model);

  return Session.run(options, async (session) => {
    const { view: source, fields } = await openSource(session, data, read);
    const inputs = await session.view(inputsSql(model, fields, source));
    const [scratch] = await Promise.all([openScratch(session), checkReplaceable(session, destination, source)]);
    session.step('Sending the model');
    const transformers = await mapJobs(stages, (stage) => ship(session, scratch, stage), STAGES_AT_ONCE);
    const scored = await transform(session, transformers, inputs);
    session.step('Checking the data');
    const { rows, notices } = await countIncidents(session, model, inputs);
    // A row that a stage refuses must show before the earlier output is deleted.
    if (
      stagesOf(model).some(
        ({ params }) =>
          params.handleInvalid !== undefined &&
          params.handleInvalid !== 'keep' &&
          params.inputCol !== model.target?.name,
      )
    ) {
      const [[count]] = await session.query<[number]>(`SELECT count_if(prediction IS NULL) FROM ${scored}`);
      if (count > 0) {
        notices.push({ code: 'skipped', count, message: `Skipped ${counted(count, 'row')} with an invalid value.` });
      }
    }
    session.step('Scoring');
    const result = sqlRelation(outputSql(session, model, fields, scored));
    await session.command({ write: { ...destination, input: result } });
    for (const notice of notices) session.warn(notice);
    return { rows, input: fields, output: (await schemaOf(session, result)).map(({ name, type }) => ({ name, type })) };
  });
}
