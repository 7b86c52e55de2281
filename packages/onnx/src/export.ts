import { AutopipeError, type Model, type Notice } from '@autopipe/core';
import { blankFrame, exportedParts, findLowering, runStages } from '@autopipe/core/internal';
import { encodeGraph } from './graph/protobuf.js';
import { readInput } from './inputs/index.js';
import { knownTexts } from './inputs/known-texts.js';
import { outputsOf } from './outputs.js';
import { inexpressible, isExpressible, nameInUse } from './refusals.js';
import { Scope } from './scope.js';
import { lowerings } from './stages/index.js';

export interface OnnxExportOptions {
  /** For a model with ranges: adds the outputs `prediction_low` and `prediction_high` at this level, such as 0.9. */
  readonly interval?: number;
  /** Hears what the export leaves behind, and where ONNX Runtime may score differently. */
  readonly onNotice?: (notice: Notice) => void;
}

/**
 * The contents of an ONNX file that scores raw columns with standard operators. Each input is an N × 1 tensor named as
 * its column: doubles with NaN for a gap, or for text and dates strings that are empty for a gap. The outputs are
 * `prediction` and, for classes, `probabilities`.
 */
export function onnxModelBytes(model: Model, { interval, onNotice }: OnnxExportOptions = {}): Uint8Array {
  const { inputs, output } = model;
  if (!output || inputs.length === 0) {
    const message = 'Only a model that predicts from at least one column can be exported to ONNX.';
    throw new AutopipeError(output ? 'unsupported' : 'no-prediction', message);
  }
  const notices: Notice[] = [];
  const { stages, range } = exportedParts(model, interval, (notice) => notices.push(notice));
  const { frame } = runStages(stages, blankFrame(inputs, 0));
  const unknown = stages.filter((stage) => !isExpressible(stage));
  if (unknown.length > 0) throw inexpressible(unknown, frame);

  const names = inputs.map(({ name }) => name);
  const scope = new Scope(frame, names);
  const ports = inputs.map((field) => readInput(scope, field, knownTexts(field, stages)));
  for (const stage of stages) findLowering(lowerings, stage)?.lower(scope, stage);
  const outputs = outputsOf(scope, output, range);
  const clash = outputs.find(({ name }) => names.includes(name));
  if (clash) throw nameInUse(clash.name);

  for (const notice of [...notices, ...scope.notices]) onNotice?.(notice);
  const metadata = { task: output.task, ...(output.classes && { classes: JSON.stringify(output.classes) }) };
  return encodeGraph(scope.graph.finish(ports, outputs), metadata);
}
