import { AutopipeError, featureStages } from '@autopipe/core';
import { linearStages } from '@autopipe/learn';
import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parsePipelineFile, pipelineFileSchema, tuningStages } from '../index.js';

const kinds = [...featureStages, ...linearStages, ...tuningStages];
const assembler = { kind: 'VectorAssembler', params: { inputCols: ['km'], outputCol: 'features' } };
const stages = [
  { kind: 'Pipeline', params: { stages: [assembler] } },
  { id: 'lr', kind: 'LinearRegression' },
];
const parse = (value) => parsePipelineFile(JSON.stringify(value), kinds, { file: 'p.json' });
const validate = new Ajv2020({ strict: false }).compile(pipelineFileSchema(kinds));

test('reads stages and a grid, and the schema accepts them', () => {
  const file = { stages, grid: { lr: { regParam: [0, 0.1] } } };
  expect(parse(file).pipeline.data.stages.map(({ id }) => id)).toEqual(['VectorAssembler', 'lr']);
  expect(parse(file).candidates).toEqual([{ lr: { regParam: 0 } }, { lr: { regParam: 0.1 } }]);
  expect(validate(file)).toBe(true);
});

test.each([
  [{ stage: stages }, 'Did you mean "stages"?'],
  [{ stages: [{ kind: 'LinearRegresion' }] }, 'p.json: stages[0]: No stage of the kind'],
  [{ stages: [{ kind: 'LinearRegression', params: { regParam: -1 } }] }, 'cannot take -1 for regParam'],
  [{ stages, grid: { lr: { regParam: 1 } } }, 'grid.lr.regParam must be a list'],
])('the parser and the schema both refuse %j', (file, message) => {
  expect(() => parse(file)).toThrow(message);
  expect(validate(file)).toBe(false);
});

test('a grid is checked against the stages', () => {
  expect(() => parse({ stages, grid: { lrr: {} } })).toThrow('Did you mean "lr"?');
  expect(() => parse({ stages, grid: { lr: { regParm: [1] } } })).toThrow('Did you mean "regParam"?');
});

test('any other text gets an error of our own', () => {
  const texts = fc.oneof(
    fc.string(),
    fc.json(),
    fc.json().map((json) => `{"stages":[${json}]}`),
  );
  fc.assert(
    fc.property(texts, (text) => void expect(() => parsePipelineFile(text, kinds)).toThrow(AutopipeError)),
    { seed: 1 },
  );
});
