import { expect, test } from 'vitest';
import { answer, answersFile, cases, differences, expectAgreement, readAnswers } from './judge.fixture.js';

const answers = readAnswers(answersFile);

test('Spark has answered exactly these cases', () => {
  expect([...answers.keys()]).toEqual(cases.map(({ name }) => name));
});

test('the comparison notices a wrong number, a lost row, a null and a lone failure', () => {
  const spark = { clean: { x: [1, 'NaN'] } };
  expect(differences({ clean: { x: [1 + 1e-10, 'NaN'] } }, spark, 1e-9)).toEqual([]);
  for (const clean of [{ x: [1 + 1e-8, 'NaN'] }, { x: [1] }, { x: [1, null] }, { error: 'No.' }]) {
    expect(differences({ clean }, spark, 1e-9)).toHaveLength(1);
  }
});

for (const question of cases) test(question.name, () => expectAgreement(question, answers.get(question.name)));

test("on average, the tree learners' held-out loss is no higher than Spark's", async () => {
  const questions = cases.filter(({ ask }) => ask === 'heldOutScore');
  let sum = 0;
  for (const question of questions) {
    const [[ours], [spark]] = [await answer(question), answers.get(question.name)] as number[][];
    sum += ours / spark;
  }
  expect(sum / questions.length).toBeLessThanOrEqual(1);
});
