// Writes the reference pages for stages and for codes, from their definitions.
import { mkdirSync, writeFileSync } from 'node:fs';
import * as sdk from '@autopipe/sdk';
import * as z from 'zod';
import { errorCodes, noticeCodes } from './codes.js';

const code = (value) => `\`${JSON.stringify(value)}\``;
const cell = (text) => text.replaceAll('|', '\\|').replace(/<(?=\w)/g, '&lt;');

function range({ minimum, exclusiveMinimum, maximum, exclusiveMaximum }) {
  const bounds = { '≥': minimum, '>': exclusiveMinimum, '≤': maximum, '<': exclusiveMaximum };
  const stated = Object.entries(bounds).filter(([, bound]) => Math.abs(bound) < Number.MAX_SAFE_INTEGER);
  return stated.map(([sign, bound]) => ` ${sign} ${bound}`).join(',');
}

function typeName(schema) {
  if (schema.enum) return schema.enum.map(code).join(', ');
  if ('const' in schema) return code(schema.const);
  if (schema.anyOf) return [...new Set(schema.anyOf.map(typeName))].join(' or ');
  if (schema.type === 'array') return `list of ${typeName(schema.items ?? {})}`;
  return (schema.type ?? 'value') + range(schema);
}

const defaultOf = (schema) => ('default' in schema ? code(schema.default) : '');

function stageSection(kind) {
  const { kind: name, summary, params, fit } = kind.definition;
  const factory = Object.keys(sdk).find((key) => sdk[key] === kind);
  const { properties, required = [] } = z.toJSONSchema(params, { io: 'input', unrepresentable: 'any' });
  const rows = Object.entries(properties).map(([param, schema]) => {
    const fallback = required.includes(param) ? 'required' : defaultOf(schema);
    return `| ${[`\`${param}\``, typeName(schema), fallback, schema.description ?? ''].map(cell).join(' | ')} |`;
  });
  const lead = `${summary} Made by \`${factory}()\`${fit ? '; it learns from the training rows' : ''}.`;
  return [`## ${name}\n`, `${cell(lead)}\n`, '| Param | Type | Default | Meaning |', '|---|---|---|---|', ...rows].join(
    '\n',
  );
}

const opening = `# Stages

Each heading is the stage's \`kind\` in a pipeline file, whose JSON Schema is [pipeline.schema.json](/pipeline.schema.json).`;

mkdirSync('generated', { recursive: true });
writeFileSync('generated/stages.md', `${[opening, ...sdk.allStages.map(stageSection)].join('\n\n')}\n`);

const codeTables = (groups) =>
  groups.map(({ title, codes }) =>
    [
      `### ${title}\n`,
      '| Code | Meaning |',
      '|---|---|',
      ...codes.map((one) => `| \`${one.code}\` | ${one.meaning} |`),
    ].join('\n'),
  );
const codesPage = [
  '# Error and notice codes',
  'A code stays the same from release to release, so a program can rely on it. The message beside it may change.',
  '## Errors\n\nAn `AutopipeError` stops the job. Its `code` has the type `ErrorCode`.',
  ...codeTables(errorCodes),
  '## Notices\n\nA notice or an alert says something about a job that went on. Its `code` has the type `NoticeCode`.',
  ...codeTables(noticeCodes),
];
writeFileSync('generated/codes.md', `${codesPage.join('\n\n')}\n`);
