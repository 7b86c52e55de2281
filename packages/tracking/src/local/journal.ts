// A run on disk: one file of JSON lines that is only ever appended to. docs/reference/tracking-folder.md describes it.
import { appendFileSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { hasEnded } from '@autopipe/storage/internal';
import { byStep, type Dataset, type MetricPoint, type RunData, type RunRecord, type RunStatus } from '../tracker.js';

/** JSON has no NaN or infinity, so those are written as text. */
type StoredPoint = Omit<MetricPoint, 'value'> & { readonly value: number | string };

interface Writer {
  readonly host: string;
  readonly pid: number;
}

export type Entry =
  | { readonly type: 'start'; name: string; experiment: string; parentId?: string; time: number; writer: Writer }
  | ({ readonly type: 'data'; metrics?: readonly StoredPoint[] } & Omit<RunData, 'metrics'>)
  | { readonly type: 'model'; path: string }
  | { readonly type: 'status'; status: RunStatus; time: number; writer?: Writer };

export const thisProcess = (): Writer => ({ host: hostname(), pid: process.pid });

export const dataEntry = ({ params, tags, metrics, datasets }: RunData): Entry => ({
  type: 'data',
  params,
  tags,
  metrics: metrics?.map((point) => (Number.isFinite(point.value) ? point : { ...point, value: String(point.value) })),
  datasets,
});

/**
 * One write in append mode, which the system does not interleave with another's. Starting with a line break keeps
 * the entry apart from whatever a killed writer left unfinished.
 */
export function appendEntries(file: string, ...entries: Entry[]): void {
  appendFileSync(file, `\n${entries.map((entry) => JSON.stringify(entry)).join('\n')}`);
}

export function readEntries(file: string): Entry[] {
  return readFileSync(file, 'utf8')
    .split('\n')
    .flatMap((line) => {
      try {
        return line.startsWith('{') ? [JSON.parse(line) as Entry] : [];
      } catch {
        return []; // Cut short by a kill, or still being written.
      }
    });
}

export const pointsOf = (entries: readonly Entry[]): MetricPoint[] =>
  entries
    .flatMap((entry) => (entry.type === 'data' ? (entry.metrics ?? []) : []))
    .map((point) => ({ ...point, value: Number(point.value) }))
    .sort(byStep);

const isGone = ({ host, pid }: Writer): boolean => host === hostname() && hasEnded(pid);

/** What the entries add up to. `undefined` if the run was killed before its first entry was whole. */
export function replay(id: string, entries: readonly Entry[]): RunRecord | undefined {
  const start = entries.find((entry) => entry.type === 'start');
  if (!start) return undefined;
  const params = new Map<string, string>();
  const tags = new Map<string, string>();
  const datasets = new Map<string, Dataset>();
  for (const entry of entries) {
    if (entry.type !== 'data') continue;
    for (const [key, value] of Object.entries(entry.params ?? {})) if (!params.has(key)) params.set(key, value);
    for (const [key, value] of Object.entries(entry.tags ?? {})) tags.set(key, value);
    for (const dataset of entry.datasets ?? []) datasets.set(JSON.stringify(dataset), dataset);
  }
  const last = entries.findLast((entry) => entry.type === 'status');
  const ended = last?.status === 'RUNNING' ? undefined : last;
  return {
    id,
    name: start.name,
    experiment: start.experiment,
    ...(start.parentId !== undefined && { parentId: start.parentId }),
    status: ended?.status ?? (isGone(last?.writer ?? start.writer) ? 'KILLED' : 'RUNNING'),
    startTime: start.time,
    ...(ended && { endTime: ended.time }),
    params: Object.fromEntries(params),
    tags: Object.fromEntries(tags),
    metrics: Object.fromEntries(pointsOf(entries).map(({ key, value }) => [key, value])),
    datasets: [...datasets.values()],
    models: entries.flatMap((entry) => (entry.type === 'model' ? [entry.path] : [])),
  };
}
