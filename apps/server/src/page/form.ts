import type { InputFacts } from '@autopipe/sdk/internal/serving';
import type { ModelAnswer } from '../model-answer.js';
import { Refusal, request } from './client.js';
import { byId, element, fill, say } from './dom.js';
import { RANGE_LEVEL, showPrediction, type Answer } from './prediction.js';

interface Field {
  readonly input: InputFacts;
  readonly control: HTMLInputElement | HTMLSelectElement;
}

const TYPING_MS = 300;
const HINTS = {
  int32: 'whole number',
  int64: 'whole number',
  double: 'number',
  boolean: '',
  string: 'text',
  date: 'date',
  timestamp: 'time, UTC',
  vector: 'list of numbers',
  opaque: 'JSON',
};
const jsonNumber = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i;

let fields: readonly Field[] = [];
let latest = 0;
let hasRanges = false;

function controlFor({ type, example, levels }: InputFacts, id: string): [Field['control'], HTMLElement?] {
  if (type === 'boolean') {
    return [element('select', '', new Option('true'), new Option('false'), new Option('missing', ''))];
  }
  const control = Object.assign(element('input', ''), {
    placeholder: 'missing',
    autocomplete: 'off',
    autocapitalize: 'off',
    spellcheck: false,
  });
  if (type === 'date') control.type = 'date';
  // A phone's number pad has no minus.
  if (typeof example === 'number' && example > 0) control.inputMode = 'decimal';
  if (!levels) return [control];
  control.setAttribute('list', `${id}-levels`);
  return [
    control,
    Object.assign(element('datalist', '', ...levels.map((level) => new Option(level, level))), { id: `${id}-levels` }),
  ];
}

function exampleText({ example }: InputFacts): string {
  if (example === null) return '';
  return typeof example === 'string' ? example : JSON.stringify(example);
}

/** A number goes as it was typed, so that a 64-bit one stays exact. Other text is the server's to read or refuse. */
function toJson({ input: { type }, control: { value } }: Field): string {
  if (value === '') return 'null';
  if (type === 'boolean' || (type !== 'string' && jsonNumber.test(value.trim()))) return value;
  if (type !== 'vector' && type !== 'opaque') return JSON.stringify(value);
  try {
    return JSON.stringify(JSON.parse(value));
  } catch {
    return JSON.stringify(value);
  }
}

async function ask(): Promise<Answer> {
  const json = `{${fields.map((field) => `${JSON.stringify(field.input.name)}:${toJson(field)}`).join(',')}}`;
  // What a model may be unable to give, by the code with which it says so.
  const extras = new Map([['unsupported', 'contributions=true']]);
  if (hasRanges) extras.set('no-interval', `interval=${RANGE_LEVEL}`);
  for (;;) {
    try {
      return await request<Answer>(['predict?drift=false', ...extras.values()].join('&'), json);
    } catch (error) {
      if (!(error instanceof Refusal && extras.delete(error.failure.code))) throw error;
    }
  }
}

async function predict(): Promise<void> {
  const turn = ++latest;
  const [outcome] = await Promise.allSettled([ask()]);
  if (turn !== latest) return;
  const failure =
    outcome.status === 'rejected' && outcome.reason instanceof Refusal ? outcome.reason.failure : undefined;
  for (const { input, control } of fields) control.setAttribute('aria-invalid', String(input.name === failure?.field));
  say(
    'form-error',
    outcome.status === 'fulfilled' ? '' : (failure?.message.replace(/^Row 1: /, '') ?? 'The server does not answer.'),
  );
  showPrediction(
    outcome.status === 'fulfilled' ? outcome.value : undefined,
    new Map(fields.map(({ input, control }) => [input.name, control.value])),
  );
}

/** What was typed outlasts a change of model. */
export function showForm({ inputs, ranges }: ModelAnswer): void {
  hasRanges = ranges;
  const typed = new Map(fields.map(({ input, control }) => [input.name, control.value]));
  const rows: HTMLElement[] = [];
  fields = inputs.map((input, at) => {
    const id = `input-${at}`;
    const [control, list] = controlFor(input, id);
    Object.assign(control, { id, value: typed.get(input.name) ?? exampleText(input) });
    control.setAttribute('aria-errormessage', 'form-error');
    const label = Object.assign(element('label', '', input.name), { htmlFor: id });
    rows.push(
      element(
        'div',
        'field',
        element(
          'div',
          'caption',
          label,
          element('span', 'muted', input.levels?.slice(0, 8).join(', ') ?? HINTS[input.type]),
        ),
        control,
        list,
      ),
    );
    return { input, control };
  });
  fill('fields', ...rows);
  let timer: ReturnType<typeof setTimeout> | undefined;
  const later = (wait: number): void => {
    clearTimeout(timer);
    timer = setTimeout(() => void predict(), wait);
  };
  const form = byId('form');
  form.oninput = () => later(TYPING_MS);
  form.onsubmit = (event) => {
    event.preventDefault();
    later(0);
    byId('answer').scrollIntoView({ block: 'nearest' });
  };
  byId('typical').onclick = () => {
    for (const { input, control } of fields) control.value = exampleText(input);
    later(0);
  };
  later(0);
}
