import { AutopipeError, quote } from '../errors.js';
import type { Column } from '../frame/column.js';
import { Frame } from '../frame/frame.js';
import type { Tally } from '../notices.js';
import type { FitContext, TransformContext } from './contract.js';
import type { FittedStage } from './define.js';
import { gatherInputs, type Replay } from './inputs.js';
import { flattenRoles, type Input, type Inputs, type Ports } from './ports.js';
import { addOutputs, typesByName, writtenPorts } from './wiring.js';

/** The side of a transform that differs between a batch and the row scorer. */
export interface Host extends Replay {
  readonly tally: Tally;
  /** Returns whether the row was still in play. */
  skip(row: number): boolean;
  /** A row's number in the user's data, from 1. */
  rowNumber(row: number): number | undefined;
}

/** The user's name for an input: the original column, where it stems from only one. */
const origin = ({ name, sources }: Input): string => (sources.length === 1 ? sources[0] : name);

function transformContext(stage: FittedStage, rows: number, host: Host): TransformContext {
  return {
    rows,
    fill: (loop) => host.fill(loop),
    unseen: (input, count) => host.tally.add('unseen', origin(input), count),
    outOfRange: (input) => host.tally.add('out-of-range', origin(input)),
    unparsed: (input) => host.tally.add('unparsed', origin(input)),
    skip(row, input) {
      if (host.skip(row)) host.tally.add('skipped', origin(input));
    },
    fail(index, input, problem) {
      const row = host.rowNumber(index);
      const column = origin(input);
      const where = row === undefined ? quote(column) : `Row ${row} of ${quote(column)}`;
      throw new AutopipeError('bad-value', `${stage.definition.kind}: ${where} ${problem}`, {
        row,
        column,
        stage: stage.id,
      });
    },
  };
}

/** Runs a stage's `transform`, or with `training` its `transformTraining`, and adds its outputs to the frame. */
export function bindStage(stage: FittedStage, frame: Frame, host: Host, training?: FitContext): Frame {
  const { definition, params, fitted } = stage;
  const types = typesByName(frame.schema);
  const written = writtenPorts(stage, types);
  addOutputs(stage, written, types);
  const inputs = gatherInputs(stage, definition.reads(params), frame, host);
  const context = transformContext(stage, frame.numRows, host);
  const labels = (): Inputs<Ports> => gatherInputs(stage, definition.fitReads?.(params) ?? {}, frame);
  const outputs =
    training && definition.transformTraining
      ? definition.transformTraining({ ...inputs, ...labels() }, fitted.state, params, { ...training, ...context })
      : definition.transform(inputs, fitted.state, params, context);

  const read = flattenRoles<Input>(inputs);
  const allSources = [...new Set(read.flatMap((input) => input.sources))];
  const roles = Object.keys(written).filter((role) => written[role] !== undefined);
  const columns = roles.flatMap((role) => flattenRoles<Column>({ role: outputs[role] }));
  const added = flattenRoles(written).map(({ name, types: [type] }, at) => {
    // An output that was spread from an input still carries that input's name and sources.
    const { name: _name, sources: _sources, ...column } = (columns.at(at) ?? {}) as Input;
    if (column.type !== type) {
      const message = `${definition.kind} declares ${quote(name)} as ${type}, but its transform did not return that.`;
      throw new AutopipeError('bad-stage', message, { column: name, stage: stage.id });
    }
    const sources = column.attributes?.sources ?? (definition.narrow ? read[at].sources : allSources);
    return [name, { ...column, attributes: { ...column.attributes, sources } }] as const;
  });
  return new Frame([...frame.data, ...added], frame.numRows);
}
