import type { Dataset, RunRecord } from '@autopipe/sdk';
import { counted } from '@autopipe/sdk/internal';
import { bullets, clip, figure, section, table, type Cell } from '../terminal.js';

export const shortId = (id: string): string => id.slice(0, 8);

/** In local time, to the minute. */
export function moment(time: number): string {
  const offset = new Date(time).getTimezoneOffset() * 60_000;
  return new Date(time - offset).toISOString().slice(0, 16).replace('T', ' ');
}

const duration = ({ startTime, endTime }: RunRecord): string =>
  endTime === undefined ? '' : `${((endTime - startTime) / 1000).toFixed(1)} s`;

const own = <T>(values: Readonly<Record<string, T>>, key: string): T | undefined =>
  Object.hasOwn(values, key) ? values[key] : undefined;

/** The score that training went by, or else the first metrics that the run has. */
function headline({ params, metrics }: RunRecord): string {
  const keys = Object.keys(metrics).sort();
  const chosen =
    keys.find((key) => key === `holdout.${params.metric}`) ?? keys.find((key) => key.startsWith('validation.'));
  return (chosen === undefined ? keys.slice(0, 2) : [chosen])
    .map((key) => `${clip(key, 30)} ${figure(metrics[key])}`)
    .join(', ');
}

export const runsView = (runs: readonly RunRecord[]): string =>
  table(
    ['run', 'started', 'took', 'status', 'experiment', 'name', 'score'],
    runs.map((run) => [
      shortId(run.id),
      moment(run.startTime),
      duration(run),
      run.status,
      clip(run.experiment, 24),
      clip(run.name, 32),
      headline(run),
    ]),
  );

const cell = (value: Cell): Cell => (typeof value === 'string' ? clip(value, 70) : value);

function pairs(values: Readonly<Record<string, Cell>>): string {
  const keys = Object.keys(values).sort();
  return keys.length === 0
    ? ''
    : table(
        ['name', 'value'],
        keys.map((key) => [key, cell(values[key])]),
      );
}

const describe = ({ uri, rows, version, hash }: Dataset): string =>
  [uri, rows !== undefined && counted(rows, 'row'), version && `version ${version}`, hash && `hash ${clip(hash, 20)}`]
    .filter(Boolean)
    .join(', ');

export function runView(run: RunRecord, children: readonly RunRecord[], artifacts: readonly string[]): string[] {
  const { 'autopipe.error': error, ...tags } = run.tags;
  const facts = [
    `${run.status}${run.endTime === undefined ? '' : ` after ${duration(run)}`}${error ? `: ${error}` : ''}`,
    `started ${moment(run.startTime)} in the experiment ${run.experiment}`,
    ...(run.parentId === undefined ? [] : [`child of ${run.parentId}`]),
  ];
  const childRows = children.map((child) => [child.id, clip(child.name, 44), headline(child)]);
  return [
    section(`Run ${run.id}: ${run.name}`, bullets(facts)),
    section('Data', bullets(run.datasets.map(describe))),
    section('Params', pairs(run.params)),
    section('Metrics', pairs(run.metrics)),
    section('Tags', pairs(tags)),
    section('Child runs', children.length === 0 ? '' : table(['run', 'name', 'score'], childRows)),
    section(
      'Artifacts',
      bullets(artifacts.filter((path) => !run.models.some((model) => path.startsWith(`${model}/`)))),
    ),
    section('Models', bullets(run.models.map((path) => `runs:/${run.id}/${path}`))),
  ];
}

export type Comparison = Record<'params' | 'metrics', Record<string, Cell[]>>;

/** Each param and metric with its value in each run. */
export function compareRuns(runs: readonly RunRecord[]): Comparison {
  const across = (kind: keyof Comparison): Record<string, Cell[]> => {
    const keys = [...new Set(runs.flatMap((run) => Object.keys(run[kind])))].sort();
    return Object.fromEntries(keys.map((key) => [key, runs.map((run) => own<Cell>(run[kind], key))]));
  };
  return { params: across('params'), metrics: across('metrics') };
}

export function comparisonView(runs: readonly RunRecord[]): string[] {
  const { params, metrics } = compareRuns(runs);
  const data = runs.map((run) => run.datasets.map(describe).join('; '));
  const block = (title: string, rows: [string, Cell[]][]): string => {
    const cells = rows.map(([key, values]) => [
      key,
      ...values.map((value) => (typeof value === 'string' ? clip(value, 36) : value)),
    ]);
    return rows.length === 0 ? '' : section(title, table(['', ...runs.map((run) => shortId(run.id))], cells));
  };
  return [
    runsView(runs),
    new Set(data).size > 1
      ? section('The data differs', bullets(runs.map((run, at) => `${shortId(run.id)}: ${data[at]}`)))
      : '',
    block(
      'Params that differ',
      Object.entries(params).filter(([, values]) => new Set(values).size > 1),
    ),
    block('Metrics', Object.entries(metrics)),
  ];
}
