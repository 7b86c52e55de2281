// The graph's inputs: a table's raw columns, read by the rules that the model saved.
import { AutopipeError, type InputField } from '@autopipe/core';
import { numericMarkers, quote } from '@autopipe/core/internal';
import type { Graph, Port } from '../graph/graph.js';
import { text } from '../graph/tensor.js';
import type { Scope } from '../scope.js';
import { describeDates, readDates } from './dates.js';
import { readText } from './text.js';

const INT32_LIMIT = 2 ** 31;

/** Which numbers the type cannot hold. We read those as gaps. */
function misfits(graph: Graph, { name, type }: InputField): string | undefined {
  if (type === 'double') return undefined;
  if (type === 'boolean') return graph.op('Not', graph.isAmong(Float64Array.of(0, 1), name));
  const isFraction = graph.op('Greater', name, graph.op('Floor', name));
  if (type === 'int64') return graph.any(isFraction, graph.op('IsInf', name));
  return graph.any(isFraction, graph.op('Less', name, -INT32_LIMIT), graph.op('GreaterOrEqual', name, INT32_LIMIT));
}

function readNumbers(scope: Scope, field: InputField): string {
  const { graph } = scope;
  const markers = Float64Array.from(numericMarkers(field.spelling ?? {}));
  const isMarker = markers.length > 0 ? graph.isAmong(markers, field.name) : undefined;
  return scope.blanked({ tensor: field.name, isNull: graph.any(isMarker, misfits(graph, field)) });
}

function describeNumbers({ type, spelling }: InputField): string {
  if (type === 'boolean') return '1 for true and 0 for false';
  if (spelling?.unit === '%') return 'A fraction, so 0.12 for 12%';
  return spelling?.step ? 'Seconds' : 'A number';
}

/** Sets a column in the scope, and returns its port. `known` are the texts that the stages compare it with. */
export function readInput(scope: Scope, field: InputField, known: readonly string[]): Port {
  const { graph } = scope;
  const { name, type, spelling = {}, size = 1 } = field;
  if (type === 'opaque' || name === '') {
    throw new AutopipeError(
      'unsupported',
      `ONNX cannot take the column ${quote(name)} as an input. Train without it.`,
      { column: name },
    );
  }
  if (type === 'vector') {
    scope.set(name, name);
    return { name, type: 'double', width: size, description: 'A vector.' };
  }
  if (type === 'string') {
    const value = readText(scope, field, known);
    scope.set(name, value, graph.op('Equal', value, text('')));
    return { name, type: 'string', width: 1, description: 'Text. A gap is empty.' };
  }
  const isDate = type === 'date' || type === 'timestamp';
  const value = isDate ? readDates(scope, field) : readNumbers(scope, field);
  scope.set(name, value, graph.op('IsNaN', value));
  return isDate
    ? { name, type: 'string', width: 1, description: `A date as ${describeDates(spelling)}. A gap is empty.` }
    : { name, type: 'double', width: 1, description: `${describeNumbers(field)}. A gap is NaN.` };
}
