// The one line of JSON that describes a saved stage.
import type { SparkParam, SparkStage } from './stage.js';

/** Spark's loaders choose the layout that they expect by this. */
const SPARK_VERSION = '4.0.0';

/** Spark refuses a JSON integer for a double. */
function doubleJson(value: number): string {
  if (Number.isNaN(value)) return '"NaN"';
  if (!Number.isFinite(value)) return value > 0 ? '"Inf"' : '"-Inf"';
  const digits = Object.is(value, -0) ? '-0' : String(value);
  return /[.e]/.test(digits) ? digits : `${digits}.0`;
}

const doublesJson = (values: readonly number[]): string => `[${values.map(doubleJson).join(',')}]`;

function paramJson(param: SparkParam): string {
  if (param.type === 'double') return doubleJson(param.value);
  if (param.type === 'doubles') return doublesJson(param.value);
  return param.type === 'doubleLists' ? `[${param.value.map(doublesJson).join(',')}]` : JSON.stringify(param.value);
}

/** The timestamp is fixed, so that one model always gives the same bytes. */
export function metadataJson({ className, uid, params, extra }: SparkStage): string {
  const head = JSON.stringify({ class: className, timestamp: 0, sparkVersion: SPARK_VERSION, uid, ...extra });
  const paramMap = Object.entries(params).map(([name, param]) => `${JSON.stringify(name)}:${paramJson(param)}`);
  return `${head.slice(0, -1)},"paramMap":{${paramMap.join(',')}},"defaultParamMap":{}}`;
}
