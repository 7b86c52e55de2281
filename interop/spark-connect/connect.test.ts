import { afterAll, afterEach, beforeAll, describe, vi } from 'vitest';
import { connectionCases } from './connection.fixture.js';
import { fittingCases } from './fitting.fixture.js';
import { predictingCases } from './predicting.fixture.js';
import { readingCases } from './reading.fixture.js';
import { startCluster, type Cluster } from './server.js';
import { trainingCases } from './training.fixture.js';

// A server takes longer to start and warm up than any case takes to run, so they all share one.
let cluster: Cluster;
beforeAll(async () => void (cluster = await startCluster('spark')));
afterAll(() => cluster.stop());
afterEach(() => void vi.unstubAllEnvs());

describe('reading', () => readingCases(() => cluster));
describe('fitting', () => fittingCases(() => cluster));
describe('training', () => trainingCases(() => cluster));
describe('predicting', () => predictingCases(() => cluster));
describe('connection', () => connectionCases(() => cluster));
