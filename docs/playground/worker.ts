// Reads, trains and predicts away from the page, which stays free to show progress and to cancel.
import { train } from '@autopipe/auto';
import { AutopipeError, isValid, type Frame, type Model, type Prediction } from '@autopipe/core';
import { messageOf, textAt } from '@autopipe/core/internal';
import { isDecision, readCsv } from '@autopipe/formats/csv';
import { profile } from '@autopipe/profile';
import { profileHtml, trainingHtml } from '@autopipe/report';
import type { Answer, Choices, FormField, Request } from './messages.js';

const RANGE_LEVEL = 0.9;
/** A longer list of suggestions helps nobody. */
const SUGGESTED_LEVELS = 100;

let model: Model | undefined;

const answer = (message: Answer): void => postMessage(message);

async function readFile(file: File): Promise<{ frame: Frame; notes: string[] }> {
  const notes: string[] = [];
  const frame = await readCsv(new Uint8Array(await file.arrayBuffer()), {
    name: file.name,
    onNotice: (notice) => {
      if (!isDecision(notice)) notes.push(notice.message);
    },
  });
  return { frame, notes };
}

async function describe(file: File): Promise<Answer> {
  const { frame, notes } = await readFile(file);
  const html = profileHtml(profile(frame), { source: file.name, sample: frame });
  return { kind: 'read', columns: frame.names, rows: frame.numRows, notes, html };
}

function formFields({ inputs }: Model, frame: Frame): FormField[] {
  return inputs.map(({ name, levels = [] }) => {
    const column = frame.column(name);
    const example = isValid(column.validity, 0) ? (textAt(column, 0) ?? '') : '';
    return { name, example, levels: levels.slice(0, SUGGESTED_LEVELS) };
  });
}

async function trainOn(file: File, choices: Choices): Promise<Answer> {
  const { frame } = await readFile(file);
  const trained = await train(frame, { ...choices, onProgress: (progress) => answer({ kind: 'progress', progress }) });
  model = trained.model;
  const html = trainingHtml(trained.report, { source: file.name });
  return { kind: 'trained', target: choices.target, html, bytes: model.toBytes(), fields: formFields(model, frame) };
}

function predict(texts: Readonly<Record<string, string>>): Prediction {
  if (!model) throw new AutopipeError('no-prediction', 'Train a model first.');
  const row = Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, text.trim() === '' ? null : text]));
  return model.predict(row, model.data.ranges ? { interval: RANGE_LEVEL } : {});
}

async function handle(request: Request): Promise<Answer> {
  try {
    if (request.kind === 'read') return await describe(request.file);
    if (request.kind === 'train') return await trainOn(request.file, request.choices);
    return { kind: 'predicted', result: predict(request.row), level: RANGE_LEVEL };
  } catch (error) {
    return { kind: 'failed', request: request.kind, message: messageOf(error) };
  }
}

addEventListener('message', ({ data }: MessageEvent<Request>) => void handle(data).then(answer));
