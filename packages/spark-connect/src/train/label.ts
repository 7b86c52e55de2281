import type { Target } from '@autopipe/auto/internal';
import { stringIndexer, type Field } from '@autopipe/core';
import { javaDouble, type FittedStage } from '@autopipe/core/internal';
import { sqlDouble, sqlString } from '@autopipe/spark-model/internal';
import { aliasOf, columnSql } from '../table/names.js';
import type { Alias } from '../transport/messages.js';

/** The classes' indices in the trainer's order: as a column on the cluster, and as the stage that does the same here. */
export interface ClassLabel {
  readonly name: string;
  readonly alias: Alias;
  readonly stage: FittedStage;
}

export function classLabel({ name, type }: Field, { classes }: Target, labelCol: string): ClassLabel {
  const valueOf = (value: string): string => (type === 'double' ? sqlDouble(Number(value)) : sqlString(value));
  const cases = classes.map((one, at) => `WHEN ${valueOf(one.name)} THEN ${at}D`);
  const text = `CASE ${type === 'double' ? columnSql(name) : `string(${columnSql(name)})`} ${cases.join(' ')} END`;
  // Without it, Spark would take the largest index in a fold for the last class.
  const metadata = JSON.stringify({ ml_attr: { type: 'nominal', num_vals: classes.length } });
  const labels = classes.map((one) => (type === 'double' ? javaDouble(Number(one.name)) : one.name));
  return {
    name: labelCol,
    alias: { names: [aliasOf(labelCol)], expression: { sql: { text } }, metadata },
    stage: {
      ...stringIndexer({ inputCol: name, outputCol: labelCol, handleInvalid: 'skip' }),
      id: 'label',
      fitted: { state: { labelsArray: [labels] } },
    },
  };
}
