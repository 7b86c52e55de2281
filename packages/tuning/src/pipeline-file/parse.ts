import { AutopipeError, pipeline, type Params, type Pipeline, type Stage, type StageKind } from '@autopipe/core';
import { messageOf, quote, stageFromData, suggest } from '@autopipe/core/internal';
import { everyCandidate } from '../search/axes.js';
import { candidateStages, type Candidate } from '../search/candidates.js';

const MAX_DEPTH = 32;

/** The values to try, by stage id and then by param. */
export type GridData = Readonly<Record<string, Readonly<Record<string, readonly unknown[]>>>>;

export interface PipelineFile {
  readonly pipeline: Pipeline;
  readonly grid?: GridData;
  /** Every combination of the grid, for `estimatorParamMaps`. Without a grid, the one candidate that changes nothing. */
  readonly candidates: readonly Candidate[];
}

const problem = (message: string): AutopipeError => new AutopipeError('bad-pipeline-file', message);

function objectAt(value: unknown, path: string, keys?: readonly string[]): Params {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw problem(`${path} must be an object.`);
  const stray = keys && Object.keys(value).find((key) => !keys.includes(key));
  if (keys && stray !== undefined)
    throw problem(`${path} cannot have the key ${quote(stray)}. ${suggest(stray, keys)}`);
  return value as Params;
}

function listAt(value: unknown, path: string, item: string): readonly unknown[] {
  if (Array.isArray(value) && value.length > 0) return value;
  throw problem(`${path} must be a list with at least one ${item}.`);
}

function nameAt(value: unknown, path: string): string {
  if (typeof value === 'string' && value !== '') return value;
  throw problem(`${path} must be a name, in quotes.`);
}

/** Says where in the file an error arose, and keeps its code. */
function within<T>(place: string, read: () => T, file?: string): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof AutopipeError)) throw error;
    throw new AutopipeError(error.code, `${place}: ${error.message}`, { ...error.details, ...(file && { file }) });
  }
}

function readStages(value: unknown, path: string, kinds: readonly StageKind[], depth = 0): Stage[] {
  if (depth > MAX_DEPTH) throw problem(`Pipelines may nest ${MAX_DEPTH} deep at most.`);
  return listAt(value, path, 'stage').flatMap((item, at) => {
    const place = `${path}[${at}]`;
    const entry = objectAt(item, place, ['id', 'kind', 'params']);
    const kind = nameAt(entry.kind, `${place}.kind`);
    const id = entry.id === undefined ? undefined : nameAt(entry.id, `${place}.id`);
    const params = objectAt(
      entry.params === undefined ? {} : entry.params,
      `${place}.params`,
      kind === 'Pipeline' ? ['stages'] : undefined,
    );
    if (kind === 'Pipeline') return readStages(params.stages, `${place}.params.stages`, kinds, depth + 1);
    return [within(place, () => stageFromData({ kind, id, params }, kinds))];
  });
}

/** Every combination of a grid that is given as data, each checked against the pipeline. */
export function gridCandidates(base: Pipeline, grid: unknown): Candidate[] {
  const stages = Object.entries(objectAt(grid, 'grid'));
  const axes = stages.flatMap(([id, params]) =>
    Object.entries(objectAt(params, `grid.${id}`)).map(([param, values]) => ({
      id,
      param,
      values: listAt(values, `grid.${id}.${param}`, 'value'),
    })),
  );
  const candidates = everyCandidate(axes);
  within('grid', () => candidateStages(base, [Object.fromEntries(stages.map(([id]) => [id, {}])), ...candidates]));
  return candidates;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = position === undefined ? '' : ` at line ${text.slice(0, Number(position)).split('\n').length}`;
    throw problem(`It is not valid JSON${line}: ${messageOf(error).replace(/\s+/g, ' ')}.`);
  }
}

/** Reads a pipeline file, given as JSON text or as its parsed value. `file` is its name, for error messages. */
export function parsePipelineFile(
  source: unknown,
  kinds: readonly StageKind[],
  { file }: { readonly file?: string } = {},
): PipelineFile {
  const read = (): PipelineFile => {
    const document = objectAt(typeof source === 'string' ? parseJson(source) : source, 'The top level', [
      'stages',
      'grid',
      'target',
      '$schema',
    ]);
    const target = document.target === undefined ? undefined : nameAt(document.target, 'target');
    const base = pipeline(readStages(document.stages, 'stages', kinds), { target });
    if (document.grid === undefined) return { pipeline: base, candidates: [{}] };
    return { pipeline: base, candidates: gridCandidates(base, document.grid), grid: document.grid as GridData };
  };
  return within(file ?? 'The pipeline file', read, file);
}
