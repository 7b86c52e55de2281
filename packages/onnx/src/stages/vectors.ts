// The stages that make or change vectors.
import { minMaxScaler, standardScaler, vectorAssembler, vectorIndexer } from '@autopipe/core';
import { doubles, integers } from '../graph/tensor.js';
import { lowering, type Scope } from '../scope.js';

export const lowerVectorAssembler = lowering(vectorAssembler, (scope, p) => {
  const { graph } = scope;
  for (const name of p.inputCols) {
    const { tensor, isNull } = scope.value(name);
    const isGap = scope.type(name) === 'vector' ? isNull : graph.op('IsNaN', tensor);
    if (isGap !== undefined) scope.refuse(p.handleInvalid, isGap, name, 'is missing.');
  }
  scope.set(p.outputCol, graph.join(p.inputCols.map((name) => scope.tensor(name))));
});

/** Each slot becomes (x − shift) × scale + offset. */
function rescale(
  scope: Scope,
  p: { inputCol: string; outputCol: string },
  scaling: Record<'shift' | 'scale' | 'offset', Float64Array>,
): void {
  const { graph } = scope;
  const { tensor, isNull } = scope.value(p.inputCol);
  const scaled = graph.op('Mul', graph.op('Sub', tensor, doubles(scaling.shift)), doubles(scaling.scale));
  scope.set(p.outputCol, graph.op('Add', scaled, doubles(scaling.offset)), isNull);
}

export const lowerStandardScaler = lowering(standardScaler, (scope, p, { mean, std }) => {
  const zeros = new Float64Array(std.length);
  const scale = p.withStd ? std.map((deviation) => (deviation === 0 ? 0 : 1 / deviation)) : std.map(() => 1);
  rescale(scope, p, { shift: p.withMean ? mean : zeros, scale, offset: zeros });
});

export const lowerMinMaxScaler = lowering(minMaxScaler, (scope, p, { originalMin, originalMax }) => {
  const scale = originalMin.map((least, slot) =>
    originalMax[slot] > least ? (p.max - p.min) / (originalMax[slot] - least) : 0,
  );
  const shift = originalMin.map((least, slot) => (scale[slot] === 0 ? 0 : least));
  const offset = scale.map((factor) => (factor === 0 ? (p.min + p.max) / 2 : p.min));
  rescale(scope, p, { shift, scale, offset });
});

/** Spark stores a row sparsely when 1.5 × (its values that are not zero + 1) is below its size. */
const SPARSE_COST = 1.5;

export const lowerVectorIndexer = lowering(vectorIndexer, (scope, p, { numFeatures, categoryMaps }) => {
  const { graph } = scope;
  const { tensor, isNull } = scope.value(p.inputCol);
  const nonZero = graph.op('ReduceSum', graph.where(graph.op('Equal', tensor, 0), 0, 1), integers([1]));
  const isSparse = graph.op('Less', graph.op('Mul', graph.op('Add', nonZero, 1), SPARSE_COST), numFeatures);
  const places = Array.from({ length: numFeatures }, (_, slot) => slot);
  const indexed = categoryMaps.map(({ slot, values }, at) => {
    const x = graph.columns(tensor, [slot]);
    // Spark never looks at the zeros that a sparse row leaves out, so they stay 0 even if training had none.
    const place = graph.cast(graph.placeAmong(values, x), 'double');
    const isLeftOut = graph.chain('And', [isSparse, graph.op('Equal', x, 0), graph.op('Equal', place, values.length)]);
    const index = scope.blanked({ tensor: graph.where(isLeftOut, 0, place), isNull });
    scope.refuse(
      p.handleInvalid,
      graph.op('Equal', index, values.length),
      p.inputCol,
      `holds a value in slot ${slot} that training did not see.`,
    );
    places[slot] = numFeatures + at;
    return index;
  });
  scope.set(p.outputCol, graph.columns(graph.join([tensor, ...indexed]), places), isNull);
});
