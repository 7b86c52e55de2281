// The stages that index and encode categories.
import { crossEncoder } from '@autopipe/auto/stages';
import { AutopipeError, columnFrom, indexToString, oneHotEncoder, stringIndexer, targetEncoder } from '@autopipe/core';
import { NULL_CATEGORY, pairsOf, quote, smoothedMeans } from '@autopipe/core/internal';
import { doubles, floats, texts } from '../graph/tensor.js';
import { lowering, type Scope } from '../scope.js';

const UNSEEN = 'is missing, or holds a value that training did not see.';

/** The labels in the form that the column has in the graph. */
function keysOf(scope: Scope, name: string, labels: readonly string[]): readonly string[] | Float64Array {
  const type = scope.type(name);
  if (type === 'string') return labels;
  if (type === 'double' || type === 'int32') {
    return Float64Array.from(labels, (label) => (label.trim() === '' ? NaN : Number(label)));
  }
  const { values } = columnFrom(labels, type) as { values: ArrayLike<number | bigint> };
  const keys = Float64Array.from(Array.from(values, Number));
  if (type !== 'int64' || keys.every(Number.isSafeInteger)) return keys;
  const message = `${quote(name)} has categories too large for ONNX's doubles to tell apart. Train with it read as text.`;
  throw new AutopipeError('unsupported', message, { column: name });
}

export const lowerStringIndexer = lowering(stringIndexer, (scope, p, { labelsArray }) => {
  const { graph } = scope;
  const { inputCols, outputCols } = pairsOf(p);
  inputCols.forEach((name, at) => {
    const { tensor, isNull } = scope.value(name);
    const { length } = labelsArray[at];
    const place = graph.cast(graph.placeAmong(keysOf(scope, name, labelsArray[at]), tensor), 'double');
    const index = isNull === undefined ? place : graph.where(isNull, length, place);
    scope.refuse(p.handleInvalid, graph.op('Equal', index, length), name, UNSEEN);
    scope.set(outputCols[at], index);
  });
});

export const lowerIndexToString = lowering(indexToString, (scope, p) => {
  const { graph } = scope;
  const labels = p.labels?.length ? p.labels : (scope.frame.column(p.inputCol).attributes?.levels ?? []);
  const { tensor, isNull } = scope.value(p.inputCol);
  const isKnown = graph.op('And', graph.op('Greater', tensor, -1), graph.op('Less', tensor, labels.length));
  scope.refuse(
    'error',
    graph.op('Not', graph.any(isKnown, isNull) as string),
    p.inputCol,
    'holds an index that has no label.',
  );
  const place = graph.cast(graph.where(isKnown, tensor, labels.length), 'int64');
  scope.set(p.outputCol, graph.op('Gather', texts([...labels, '']), place), isNull);
});

export const lowerOneHotEncoder = lowering(oneHotEncoder, (scope, p, { categorySizes }) => {
  const { graph } = scope;
  const { inputCols, outputCols } = pairsOf(p);
  inputCols.forEach((name, at) => {
    const { tensor, isNull } = scope.value(name);
    const count = categorySizes[at];
    const isKnown = graph.op('And', graph.op('GreaterOrEqual', tensor, 0), graph.op('Less', tensor, count));
    scope.refuse(
      p.handleInvalid,
      graph.op('Not', graph.any(isKnown, isNull) as string),
      name,
      'holds a category that training did not see.',
    );
    const slots = doubles(Array.from({ length: scope.width(outputCols[at]) }, (_, slot) => slot));
    const hot = graph.cast(graph.op('Equal', graph.where(isKnown, graph.op('Floor', tensor), count), slots), 'double');
    scope.set(outputCols[at], scope.blanked({ tensor: hot, isNull }), isNull);
  });
});

export const lowerTargetEncoder = lowering(targetEncoder, (scope, p, { mean, encodings }) => {
  const { graph } = scope;
  const { inputCols, outputCols } = pairsOf(p);
  encodings.forEach((encoding, at) => {
    const { categories } = encoding;
    const encoded = smoothedMeans(encoding, mean, p.smoothing);
    const { tensor, isNull } = scope.value(inputCols[at]);
    const index = graph.where(graph.op('Less', tensor, 0), NaN, tensor);
    const place = graph.placeAmong(
      categories,
      isNull === undefined ? index : graph.where(isNull, NULL_CATEGORY, index),
    );
    scope.refuse(
      p.handleInvalid,
      graph.op('Equal', graph.cast(place, 'double'), categories.length),
      inputCols[at],
      UNSEEN,
    );
    scope.set(outputCols[at], graph.op('Gather', doubles([...encoded, mean]), place));
  });
});

export const lowerCrossEncoder = lowering(crossEncoder, (scope, p, { sizes, keys, counts, means }) => {
  const { graph } = scope;
  const key = p.inputCols.reduce((done, name, at) => {
    const x = scope.tensor(name);
    const isIndex = graph.chain('And', [
      graph.op('GreaterOrEqual', x, 0),
      graph.op('Less', x, sizes[at]),
      graph.op('Equal', x, graph.op('Floor', x)),
    ]);
    return graph.op('Add', graph.op('Mul', done, sizes[at]), graph.where(isIndex, x, NaN));
  }, graph.tensor(0));
  const place = graph.placeAmong(Float64Array.from(keys), key);
  scope.set(p.countCol, graph.op('Gather', doubles([...counts, 0]), place));
  p.meanCols.forEach((name, at) => scope.set(name, graph.cast(graph.op('Gather', floats(means[at]), place), 'double')));
});
