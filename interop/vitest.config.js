import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import base, { offline } from '../vitest.config.js';

const LONGEST = /(?:spark-connect\/connect|packages\/packages|spark-parity\/spark-parity|spark-models\/\w+)\.test\.ts$/;

/** Starts the suites that take minutes first, so that the run does not end with one of them alone. */
class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => Number(moduleId.endsWith('/connect.test.ts')) + Number(LONGEST.test(moduleId));
    return (await super.sort(files)).sort((a, b) => rank(b) - rank(a));
  }
}

export default defineConfig({
  test: {
    ...base.test,
    env: offline,
    include: ['**/*.test.ts'],
    testTimeout: 600_000,
    hookTimeout: 900_000,
    maxWorkers: 2,
    sequence: { sequencer: LongestFirst },
  },
});
