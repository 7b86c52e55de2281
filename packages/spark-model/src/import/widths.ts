// Which of a saved model's inputs are vectors, and how wide: what its stages learned must add up.
import { AutopipeError, type ColumnTypes } from '@autopipe/core';
import { counted, pairsOf, quote, readPorts, type FittedStage } from '@autopipe/core/internal';

/** The parts of a state that show a width. */
interface Sized {
  readonly numFeatures?: number;
  readonly numClasses?: number;
  readonly numOutputs?: number;
  readonly std?: Float64Array;
  readonly originalMin?: Float64Array;
  readonly coefficients?: Float64Array;
  readonly intercepts?: Float64Array;
  readonly categorySizes?: Int32Array;
}

/** The width of the vector that a stage was fitted on. */
function fittedWidth({ numFeatures, std, originalMin, coefficients, intercepts }: Sized): number | undefined {
  return coefficients ? coefficients.length / (intercepts?.length ?? 1) : (numFeatures ?? (std ?? originalMin)?.length);
}

function writtenWidths({ definition: { kind }, params }: FittedStage, state: Sized): [string, number][] {
  const { outputCols } = pairsOf(params);
  if (state.categorySizes) {
    const extra = Number(params.handleInvalid === 'keep') - Number(params.dropLast);
    return Array.from(state.categorySizes, (size, at) => [outputCols[at], size + extra]);
  }
  const { probabilityCol, rawPredictionCol } = params;
  if (typeof probabilityCol === 'string' && typeof rawPredictionCol === 'string') {
    return [probabilityCol, rawPredictionCol].map((name) => [
      name,
      state.numClasses ?? Math.max(2, state.numOutputs ?? 0),
    ]);
  }
  const width = kind === 'FeatureHasher' ? Number(params.numFeatures) : fittedWidth(state);
  return width === undefined ? [] : outputCols.map((name) => [name, width]);
}

/** `open` are the inputs that could be a number or a vector. Returns the width of every column known to be a vector. */
export function vectorWidths(
  stages: readonly FittedStage[],
  hints: ReadonlyMap<string, number>,
  open: ReadonlySet<string>,
  types: ColumnTypes,
): Map<string, number> {
  const widths = new Map(hints);
  const assembled = new Map<string, readonly string[]>();
  const partsOf = (name: string): readonly string[] => assembled.get(name) ?? [name];

  function fixWidth(stage: FittedStage, name: string, wanted: number): void {
    if (!assembled.has(name) && !widths.has(name)) widths.set(name, wanted);
    const parts = partsOf(name);
    const spare = wanted - parts.reduce((sum, part) => sum + (widths.get(part) ?? 1), 0);
    const unknown = parts.filter((part) => open.has(part) && !widths.has(part));
    const declared = unknown.filter((part) => types[part] === 'vector');
    if (spare === 0 && declared.length === 0) return;
    const candidates = declared.length > 0 ? declared : unknown;
    if (candidates.length === 1 && spare >= 0) return void widths.set(candidates[0], 1 + spare);
    const problem = `${stage.definition.kind} takes ${counted(wanted, 'slot')} in ${quote(name)}, where the stages before it give ${wanted - spare}.`;
    if (candidates.length === 0 || spare < 0) throw new AutopipeError('damaged-model', problem, { stage: stage.id });
    const advice = `Some of ${candidates.slice(0, 8).map(quote).join(', ')} must be vectors, and Spark did not save which. Declare them with VectorSizeHint, or name the one in \`types\`.`;
    throw new AutopipeError('unsupported', `${problem} ${advice}`, { stage: stage.id });
  }

  for (const stage of stages) {
    const { definition, params } = stage;
    const state = (stage.fitted.state ?? {}) as Sized;
    const wanted = fittedWidth(state);
    if (wanted !== undefined) fixWidth(stage, readPorts(stage)[0].name, wanted);
    if (definition.kind === 'VectorAssembler') {
      assembled.set(String(params.outputCol), pairsOf(params).inputCols.flatMap(partsOf));
    }
    for (const [name, width] of writtenWidths(stage, state)) widths.set(name, width);
  }
  return widths;
}
