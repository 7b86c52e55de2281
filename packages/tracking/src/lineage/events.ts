// Events as version 2-0-2 of the OpenLineage spec has them.
import { version as autopipeVersion } from '@autopipe/core/internal';
import { redact, redactValue } from '../secrets.js';
import type { Dataset } from '../tracker.js';
import type { DatasetName } from './naming.js';

const SPEC = 'https://openlineage.io/spec';
const producer = (): string => `urn:autopipe:${autopipeVersion}`;

const facet = (specVersion: string, name: string, fields: object): object => ({
  _producer: producer(),
  _schemaURL: `${SPEC}/facets/${specVersion}/${name}.json#/$defs/${name}`,
  ...fields,
});

/** A dataset with its name. */
export type NamedDataset = Dataset & DatasetName;

function describe({ namespace, name, schema, version, hash }: NamedDataset): object {
  const datasetVersion = version ?? hash;
  const fields = schema?.map((field) => ({ name: field.name, type: field.type }));
  return {
    namespace,
    name,
    facets: {
      ...(fields && { schema: facet('1-1-1', 'SchemaDatasetFacet', { fields }) }),
      ...(datasetVersion !== undefined && {
        version: facet('1-0-1', 'DatasetVersionDatasetFacet', { datasetVersion }),
      }),
    },
  };
}

const describeOutput = (dataset: NamedDataset): object => ({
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
  /** The same of the workflow that the task belongs to. */
  readonly root?: string;
  readonly tags: Readonly<Record<'job' | 'run', Readonly<Record<string, string>>>>;
  readonly inputs: readonly NamedDataset[];
  readonly outputs: readonly NamedDataset[];
}

export type EventType = 'START' | 'COMPLETE' | 'FAIL' | 'ABORT';

function runReference(id: string | undefined): object | undefined {
  const match = /^(.+)\/([^/]+)\/([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})$/i.exec(id ?? '');
  return match ? { run: { runId: match[3] }, job: { namespace: match[1], name: match[2] } } : undefined;
}

function tagsFacet(name: string, given: Readonly<Record<string, string>>): object | undefined {
  const tags = Object.entries(given).map(([key, value]) => ({ key, value: redactValue(key, value), source: 'USER' }));
  return tags.length > 0 ? facet('1-0-0', name, { tags }) : undefined;
}

/** A facet that does not apply is `undefined`, which JSON leaves out. */
export function runEvent(eventType: EventType, job: JobState, message?: string): object {
  const parent = runReference(job.parent);
  const failure = message === undefined ? undefined : { message, programmingLanguage: 'JavaScript' };
  const facets = {
    parent: parent && facet('1-1-0', 'ParentRunFacet', { ...parent, root: runReference(job.root) }),
    errorMessage: failure && facet('1-0-1', 'ErrorMessageRunFacet', failure),
    tags: tagsFacet('TagsRunFacet', job.tags.run),
  };
  return {
    eventType,
    eventTime: new Date().toISOString(),
    producer: producer(),
    schemaURL: `${SPEC}/2-0-2/OpenLineage.json#/$defs/RunEvent`,
    run: { runId: job.runId, facets },
    job: {
      namespace: job.namespace,
      name: redact(job.name),
      facets: { tags: tagsFacet('TagsJobFacet', job.tags.job) },
    },
    inputs: job.inputs.map(describe),
    outputs: job.outputs.map(describeOutput),
  };
}
