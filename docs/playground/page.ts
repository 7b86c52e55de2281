// Wires the playground's page to its worker.
import { counted } from '@autopipe/core/internal';
import flights from '../../examples/data/flights.csv?raw';
import loans from '../../examples/data/loans.csv?raw';
import rides from '../../examples/data/rides.csv?raw';
import type { Answer, Choices, Request } from './messages.js';
import { checkboxFor, element, inputFor, optionsFor, predictionView } from './views.js';

const examples = new Map(Object.entries({ loans, rides, flights }));

type AnswerOf<Kind> = Extract<Answer, { kind: Kind }>;

export class Playground {
  readonly #root: HTMLElement;
  #worker: Worker | undefined;
  #file: File | undefined;

  constructor(root: HTMLElement) {
    this.#root = root;
    const picker = this.#part('file', HTMLInputElement);
    picker.addEventListener('change', () => this.#open(picker.files?.[0]));
    root.addEventListener('dragover', (event) => event.preventDefault());
    root.addEventListener('drop', (event) => {
      event.preventDefault();
      this.#open(event.dataTransfer?.files[0]);
    });
    for (const [name, text] of examples) {
      const onclick = (): void => this.#open(new File([text], `${name}.csv`));
      this.#part('examples').append(element('button', { type: 'button', onclick }, name));
    }
    this.#part('train').addEventListener('click', () => this.#train());
    this.#part('cancel').addEventListener('click', () => {
      this.stop();
      this.#finish('Cancelled.');
    });
    this.#part('fields').addEventListener('input', () => this.#predict());
    picker.disabled = false;
  }

  /** Ends the worker, with whatever it is doing, and forgets its model. */
  stop(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#part('result').hidden = true;
    URL.revokeObjectURL(this.#part('download', HTMLAnchorElement).href);
  }

  #part<Part extends HTMLElement = HTMLElement>(name: string, kind?: new () => Part): Part {
    const part = this.#root.querySelector<Part>(`#${name}`);
    if (!part || (kind && !(part instanceof kind))) throw new Error(`The page lacks its part "${name}".`);
    return part;
  }

  #send(request: Request): void {
    if (!this.#worker) {
      this.#worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
      this.#worker.addEventListener('message', ({ data }: MessageEvent<Answer>) => this.#receive(data));
      this.#worker.addEventListener('error', () => this.#finish('', 'The work could not be done in this browser.'));
    }
    this.#worker.postMessage(request);
  }

  #begin(status: string, request: Request): void {
    this.stop();
    this.#part('status').textContent = status;
    this.#part('error').textContent = '';
    this.#part('progress').removeAttribute('value');
    this.#part('working').hidden = false;
    this.#send(request);
  }

  #finish(status: string, error = ''): void {
    this.#part('working').hidden = true;
    this.#part('status').textContent = status;
    this.#part('error').textContent = error;
  }

  #open(file: File | undefined): void {
    if (!file) return;
    this.#file = file;
    this.#part('table').hidden = true;
    this.#part('profile-part').hidden = true;
    this.#begin(`Reading ${file.name}`, { kind: 'read', file });
  }

  #choices(): Choices {
    const chosen = (name: string): string => this.#part(name, HTMLSelectElement).value;
    const target = chosen('target');
    const ticked = [...this.#part('drop').querySelectorAll('input')].filter(({ checked }) => checked);
    const drop = ticked.map(({ value }) => value).filter((name) => name !== target);
    return { target, drop, group: chosen('group') || undefined, time: chosen('time') || undefined };
  }

  #train(): void {
    if (this.#file) this.#begin('Training', { kind: 'train', file: this.#file, choices: this.#choices() });
  }

  #predict(): void {
    const inputs = [...this.#part('fields').querySelectorAll('input')];
    this.#send({
      kind: 'predict',
      row: Object.fromEntries(inputs.map(({ dataset, value }) => [dataset.column ?? '', value])),
    });
  }

  #showTable({ columns, rows, notes, html }: AnswerOf<'read'>): void {
    const target = this.#part('target', HTMLSelectElement);
    target.replaceChildren(...optionsFor(columns));
    target.selectedIndex = columns.length - 1;
    for (const name of ['group', 'time']) {
      this.#part(name).replaceChildren(new Option('none', ''), ...optionsFor(columns));
    }
    this.#part('drop').replaceChildren(...columns.map(checkboxFor));
    this.#part('notes').replaceChildren(...notes.map((note) => element('li', {}, note)));
    this.#part('profile', HTMLIFrameElement).srcdoc = html;
    this.#part('table').hidden = false;
    this.#part('profile-part').hidden = false;
    this.#finish(
      `${this.#file?.name ?? 'The file'} has ${counted(rows, 'row')} and ${counted(columns.length, 'column')}.`,
    );
  }

  #showModel({ target, html, bytes, fields }: AnswerOf<'trained'>): void {
    const link = this.#part('download', HTMLAnchorElement);
    link.href = URL.createObjectURL(new Blob([bytes.slice()]));
    link.download = `${target}.autopipe`;
    this.#part('report', HTMLIFrameElement).srcdoc = html;
    this.#part('fields').replaceChildren(...fields.map(inputFor));
    this.#part('result').hidden = false;
    this.#finish('The model is ready.');
    this.#predict();
  }

  #showProgress({ progress: { step, done, total } }: AnswerOf<'progress'>): void {
    this.#part('status').textContent = step;
    this.#part('progress', HTMLProgressElement).value = done / (total || 1);
  }

  #receive(answer: Answer): void {
    const output = this.#part('answer');
    if (answer.kind === 'progress') {
      this.#showProgress(answer);
    } else if (answer.kind === 'read') {
      this.#showTable(answer);
    } else if (answer.kind === 'trained') {
      this.#showModel(answer);
    } else if (answer.kind === 'predicted') {
      output.replaceChildren(...predictionView(answer.result, answer.level));
    } else if (answer.request === 'predict') {
      output.replaceChildren(element('span', { className: 'warning' }, answer.message));
    } else {
      this.#finish('', answer.message);
    }
  }
}
