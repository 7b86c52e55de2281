// Puts every case to real Spark. With UPDATE_SPARK_ANSWERS=1, its answers replace the ones that the SDK's tests read.
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import {
  answersFile,
  cases,
  differences,
  expectAgreement,
  readAnswers,
  tolerances,
} from '../../packages/sdk/spark-parity/judge.fixture.js';
import { tables } from '../../packages/sdk/spark-parity/tables.fixture.js';
import { python, scratchFolder } from '../tools/processes.js';

let live: Map<string, unknown>;

beforeAll(async () => {
  const scratch = scratchFolder();
  const [questions, answers] = [join(scratch.path, 'cases.json'), join(scratch.path, 'answers.jsonl')];
  try {
    writeFileSync(questions, JSON.stringify({ tables, cases }));
    await python('spark', [join(import.meta.dirname, 'answer.py'), questions, answers]);
    live = readAnswers(answers);
    if (process.env.UPDATE_SPARK_ANSWERS === '1') copyFileSync(answers, answersFile);
  } finally {
    scratch.remove();
  }
});

for (const question of cases) test(question.name, () => expectAgreement(question, live.get(question.name)));

test("the saved answers are still Spark's", () => {
  const saved = readAnswers(answersFile);
  expect(cases.flatMap(({ name, ask }) => differences(saved.get(name), live.get(name), tolerances[ask], name))).toEqual(
    [],
  );
});
