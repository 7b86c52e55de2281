// Events as version 2-0-2 of the OpenLineage spec has them, with its conventions for naming datasets.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { version as autopipeVersion } from '@autopipe/core/internal';
import { redact } from '../secrets.js';
import type { Dataset } from '../tracker.js';

const SPEC = 'https://openlineage.io/spec';
const producer = (): string => `urn:autopipe:${autopipeVersion}`;

const facet = (specVersion: string, name: string, fields: object): object => ({
  _producer: producer(),
  _schemaURL: `${SPEC}/facets/${specVersion}/${name}.json#/$defs/${name}`,
  ...fields,
});

/** A file has one name however it was spelled, so that the job that wrote it and the job that read it join up. */
function identity(uri: string): { namespace: string; name: string } {
  if (uri === '-') return { namespace: 'stdio', name: '-' };
  const tracked = /^(runs|models):\/(.*)$/s.exec(uri);
  if (tracked) return { namespace: tracked[1], name: tracked[2] };
  if (uri.startsWith('file://')) return { namespace: 'file', name: fileURLToPath(uri) };
  const remote = /^([a-z][\w+.-]+):\/\/([^/]*)\/*(.*?)\/*$/is.exec(redact(uri));
  if (!remote) return { namespace: 'file', name: resolve(uri) };
  return { namespace: `${remote[1].replace(/^s3a$/, 's3')}://${remote[2]}`, name: remote[3] || '/' };
}

function describe({ uri, schema, version, hash }: Dataset): object {
  const datasetVersion = version ?? hash;
  const fields = schema?.map(({ name, type }) => ({ name, type }));
  return {
    ...identity(uri),
    facets: {
      ...(fields && { schema: facet('1-1-1', 'SchemaDatasetFacet', { fields }) }),
      ...(datasetVersion !== undefined && {
        version: facet('1-0-1', 'DatasetVersionDatasetFacet', { datasetVersion }),
      }),
    },
  };
}

const describeOutput = (dataset: Dataset): object => ({
  ...describe(dataset),
  ...(dataset.rows !== undefined && {
    outputFacets: {
      outputStatistics: facet('1-0-2', 'OutputStatisticsOutputDatasetFacet', { rowCount: dataset.rows }),
    },
  }),
});

export interface JobState {
  readonly runId: string;
  readonly namespace: string;
  readonly name: string;
  /** `NAMESPACE/JOB/RUN_ID` of the scheduler's task. */
  readonly parent?: string;
  readonly inputs: ReadonlyMap<string, Dataset>;
  readonly outputs: ReadonlyMap<string, Dataset>;
}

export type EventType = 'START' | 'COMPLETE' | 'FAIL' | 'ABORT';

export function runEvent(eventType: EventType, job: JobState, message?: string): object {
  const parent = /^(.+)\/([^/]+)\/([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})$/i.exec(job.parent ?? '');
  const facets = {
    ...(parent && {
      parent: facet('1-0-1', 'ParentRunFacet', {
        run: { runId: parent[3] },
        job: { namespace: parent[1], name: parent[2] },
      }),
    }),
    ...(message !== undefined && {
      errorMessage: facet('1-0-1', 'ErrorMessageRunFacet', {
        message: redact(message),
        programmingLanguage: 'JavaScript',
      }),
    }),
  };
  return {
    eventType,
    eventTime: new Date().toISOString(),
    producer: producer(),
    schemaURL: `${SPEC}/2-0-2/OpenLineage.json#/$defs/RunEvent`,
    run: { runId: job.runId, facets },
    job: { namespace: job.namespace, name: redact(job.name) },
    inputs: [...job.inputs.values()].map(describe),
    outputs: [...job.outputs.values()].map(describeOutput),
  };
}
