// The conformance suite: what every stage, ours or yours, must satisfy.
import assert from 'node:assert/strict';
import { cellAt } from './frame/cells.js';
import type { Column } from './frame/column.js';
import { Frame } from './frame/frame.js';
import { blankFrame, inputWriter } from './model/inputs.js';
import { describeInputs } from './model/assemble.js';
import { Model, stagesOf } from './model/model.js';
import { Tally } from './notices.js';
import { pipeline } from './pipeline/pipeline.js';
import { runStages } from './pipeline/run.js';
import { bindStage, type Host } from './stage/bind.js';
import type { Stage } from './stage/contract.js';
import { writtenNames } from './stage/wiring.js';

export interface ConformanceCase {
  /** The stage under test comes last, after any that prepare its input. */
  readonly stages: readonly Stage<unknown>[];
  readonly frame: Frame;
  /** Other rows to transform, such as some with gaps and unseen values. By default, `frame`. */
  readonly scored?: Frame;
}

const cells = (frame: Frame, row: number): unknown[] => frame.data.map(([, column]): unknown => cellAt(column, row));
const contents = (frame: Frame): unknown => [
  frame.schema,
  Array.from({ length: frame.numRows }, (_, row) => cells(frame, row)),
];

/** Binds the stages once, as the row scorer does, and gives each row's cells by running their loops again. */
function replayed(model: Model, data: Frame): unknown[][] | undefined {
  const input = blankFrame(describeInputs(data), 1);
  const writers = input.data.map(([, column]: readonly [string, Column]) => inputWriter(column));
  const loops: (() => void)[] = [];
  const current = { skipped: false, fills: 0 };
  const fill = (loop?: () => void): unknown => loop && loops.push(loop);
  const host: Host = {
    tally: new Tally(),
    replays: true,
    fill,
    skip: () => (current.skipped = true),
    rowNumber: () => 1,
  };
  let empty = data.take(0);
  let bound = input;
  for (const stage of stagesOf(model)) {
    current.fills = 0;
    empty = bindStage(stage, empty, { ...host, replays: false, fill: () => current.fills++ });
    if (current.fills === 0 && writtenNames(stage).length > 0) return undefined;
    bound = bindStage(stage, bound, host);
  }
  return Array.from({ length: data.numRows }, (_, row) => row).flatMap((row) => {
    cells(data, row).forEach((value, at) => writers[at](0, value));
    current.skipped = false;
    return loops.every((loop) => (loop(), !current.skipped)) ? [cells(bound, 0).slice(data.names.length)] : [];
  });
}

/**
 * The checks by name, each of which throws if the stage fails it:
 * `for (const [name, check] of conformanceChecks({ stages, frame })) test(name, check);`
 */
export function conformanceChecks({ stages, frame, scored = frame }: ConformanceCase): [string, () => Promise<void>][] {
  const fit = (threads?: number): Promise<Model> => pipeline(stages).fit(frame, { seed: 7, threads });
  const apply = (model: Model, data = scored): Frame => runStages(stagesOf(model), data).frame;
  const before = structuredClone([frame.data, scored.data]);
  let fitted: Promise<Model> | undefined;

  const checks: Record<string, (model: Model) => void | Promise<void>> = {
    'survives saving and loading'(model) {
      const loaded = Model.fromBytes(model.toBytes(), stages);
      assert.deepEqual(contents(apply(loaded)), contents(apply(model)));
      assert.deepEqual(loaded.toBytes(), model.toBytes());
    },
    'survives structured cloning'(model) {
      assert.deepEqual(contents(apply(Model.fromData(structuredClone(model.data), stages))), contents(apply(model)));
    },
    'leaves its input untouched'(model) {
      apply(model);
      assert.deepEqual([frame.data, scored.data], before);
    },
    async 'learns the same state from the same seed'(model) {
      assert.deepEqual((await fit(1)).data.stages, model.data.stages);
    },
    'gives the same in a batch as row by row'(model) {
      const batch = apply(model);
      const singles = Array.from({ length: scored.numRows }, (_, row) => apply(model, scored.take([row])));
      assert.deepEqual(contents(Frame.concat(singles)), contents(batch));
      const added = batch.drop(...scored.names);
      const expected = Array.from({ length: added.numRows }, (_, row) => cells(added, row));
      assert.deepEqual(replayed(model, scored) ?? expected, expected);
    },
    'takes zero rows and one row'(model) {
      const { schema } = apply(model);
      assert.deepEqual(contents(apply(model, scored.take(0))), [schema, []]);
      assert.deepEqual(apply(model, scored.take(1)).schema, schema);
    },
    'writes the schema that it declares'(model) {
      assert.deepEqual(apply(model, frame).schema, pipeline(stages).transformSchema(frame.schema));
    },
  };
  return Object.entries(checks).map(([name, check]) => [name, async () => check(await (fitted ??= fit()))]);
}
