// Values of a feature that do not belong with the rest. A placeholder is a gap; any other freak only sets no scale.
import { doubleColumn, Frame, type Column } from '@autopipe/core';
import { allValid, isQuantity, setValid, toDoubles } from '@autopipe/core/internal';
import type { ColumnProfile } from '@autopipe/profile';
import { findFreaks } from '@autopipe/profile/internal';
import type { Feature } from './feature.js';

export function outliersOf(values: Float64Array): Required<Pick<Feature, 'range' | 'placeholders'>> {
  const { low, high, values: freaks } = findFreaks(values);
  return {
    range: { low: Number.isFinite(low) ? low : undefined, high: Number.isFinite(high) ? high : undefined },
    placeholders: freaks.filter(({ kind }) => kind === 'placeholder').map(({ value }) => value),
  };
}

/** The feature with the outliers of all the training rows, if their extremes show that its sample may have missed some. */
export function withAllOutliers(feature: Feature, column: Column, { min, max }: ColumnProfile): Feature {
  const { low = -Infinity, high = Infinity } = feature.range ?? {};
  const isWithin = !(Number(min) < low || Number(max) > high);
  return isWithin || !isQuantity(column) ? feature : { ...feature, ...outliersOf(toDoubles(column)) };
}

function withGaps(column: Column, placeholders: readonly number[]): Column {
  if (placeholders.length === 0 || !isQuantity(column)) return column;
  const values = toDoubles(column).map((value) => (placeholders.includes(value) ? NaN : value));
  const validity = allValid(values.length);
  values.forEach((value, row) => setValid(validity, row, !Number.isNaN(value)));
  const spelling = column.attributes?.spelling;
  const missing = [...new Set([...(spelling?.missing ?? []), ...placeholders.map(String)])];
  return {
    ...doubleColumn(values, validity),
    attributes: { ...column.attributes, spelling: { ...spelling, missing } },
  };
}

/** The rows with each feature's placeholders as gaps. The column's spelling says so, and a model saves that. */
export function withoutPlaceholders(frame: Frame, features: readonly Feature[]): Frame {
  const byName = new Map(features.map(({ name, placeholders }) => [name, placeholders]));
  return new Frame(
    frame.data.map(([name, column]) => [name, withGaps(column, byName.get(name) ?? [])]),
    frame.numRows,
  );
}
