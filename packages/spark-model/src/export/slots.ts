// The stages that make or change vectors.
import { numericBasis } from '@autopipe/auto/stages';
import { minMaxScaler, standardScaler, vectorAssembler, vectorIndexer, type Params } from '@autopipe/core';
import { sparkStage } from '../saved/stage.js';
import { oneRow, vectorCell, vectorType, type SparkTable } from '../saved/table.js';
import { sqlDouble } from '../sql/quoting.js';
import { lowering, type Scope } from './scope.js';
import { joinedVector, scalarPiece, storedVector, vectorOf, type Vector } from './vectors.js';

type InOut = Readonly<{ inputCol: string; outputCol: string }>;

export const lowerVectorAssembler = lowering(vectorAssembler, (scope, p) => {
  const pieces = p.inputCols.map((name) => {
    const isVector = scope.type(name) === 'vector';
    const complete = scope.isComplete(name);
    const x = isVector ? scope.column(name) : scope.number(name);
    if (!complete) {
      scope.refuse(p.handleInvalid, `${x} IS NULL${isVector ? '' : ` OR isnan(${x})`}`, name, 'is missing.');
    }
    // What a refused row is given makes no difference.
    return isVector ? scope.vector(name) : scalarPiece(scope.plan, x, complete || p.handleInvalid !== 'keep');
  });
  scope.set(p.outputCol, joinedVector(scope.plan, pieces), true);
});

function mapVector(scope: Scope, name: string, p: InOut & Params, tables: Record<string, SparkTable>): Vector {
  const { plan } = scope;
  const { column: inputCol, size } = scope.vector(p.inputCol);
  const outputCol = plan.name();
  plan.run([inputCol], [outputCol], sparkStage(`feature.${name}`, { ...p, inputCol, outputCol }, { tables }));
  const output = storedVector(plan, outputCol, size);
  scope.set(p.outputCol, output, scope.isComplete(p.inputCol));
  return output;
}

export const lowerStandardScaler = lowering(standardScaler, (scope, p, { std, mean }) => {
  const row = { std: vectorCell(std), mean: vectorCell(mean) };
  mapVector(scope, 'StandardScalerModel', p, oneRow({ std: vectorType, mean: vectorType }, row));
});

export const lowerMinMaxScaler = lowering(minMaxScaler, (scope, p, { originalMin, originalMax }) => {
  const row = { originalMin: vectorCell(originalMin), originalMax: vectorCell(originalMax) };
  mapVector(scope, 'MinMaxScalerModel', p, oneRow({ originalMin: vectorType, originalMax: vectorType }, row));
});

export const lowerVectorIndexer = lowering(vectorIndexer, (scope, p, state) => {
  const categoryMaps = state.categoryMaps.map(({ slot, values }) => ({
    key: slot,
    value: Array.from(values, (key, value) => ({ key, value })),
  }));
  const tables = oneRow(
    { numFeatures: 'integer', categoryMaps: { key: 'integer', value: { key: 'double', value: 'integer' } } },
    { ...state, categoryMaps },
  );
  const output = mapVector(scope, 'VectorIndexerModel', { ...p, handleInvalid: 'keep' }, tables);
  for (const { slot, values } of state.categoryMaps) {
    const problem = `holds a value in slot ${slot} that training did not see.`;
    scope.refuse(p.handleInvalid, `${output.slot(slot)} = ${values.length}`, p.inputCol, problem);
  }
});

export const lowerNumericBasis = lowering(numericBasis, (scope, p, { slots }) => {
  const { plan } = scope;
  const values = slots.map(({ input, kind, fill, low, high, center, scale }) => {
    const x = scope.number(p.inputCols[input]);
    // In SQL, NaN is above infinity.
    const present = `abs(${x}) < double('Infinity')`;
    if (kind === 'missing') return `IF(${present}, 0D, 1D)`;
    const filled = plan.column(`IF(${present}, ${x}, ${sqlDouble(fill)})`);
    const clipped = `least(greatest(${filled}, ${sqlDouble(low)}), ${sqlDouble(high)})`;
    return `(${kind === 'log' ? `ln(1D + ${clipped})` : clipped} - ${sqlDouble(center)}) * ${sqlDouble(scale)}`;
  });
  scope.set(p.outputCol, vectorOf(plan, values, true), true);
});
