// The parts of the page that are made from the user's table. Its text is only ever set as text.
import type { Prediction } from '@autopipe/core';
import { figure, percent } from '@autopipe/core/internal';
import type { FormField } from './messages.js';

const CLASSES_SHOWN = 5;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const optionsFor = (names: readonly string[]): HTMLOptionElement[] =>
  names.map((name) => new Option(name, name));

export const checkboxFor = (name: string): HTMLElement =>
  element('label', {}, element('input', { type: 'checkbox', value: name }), name);

export function inputFor({ name, example, levels }: FormField, at: number): HTMLElement {
  const input = element('input', { value: example, autocomplete: 'off' });
  input.dataset.column = name;
  input.setAttribute('list', `levels-${at}`);
  return element(
    'label',
    {},
    element('span', {}, name),
    input,
    element('datalist', { id: `levels-${at}` }, ...optionsFor(levels)),
  );
}

export function predictionView(result: Prediction, level: number): HTMLElement[] {
  const { prediction, probabilities, prediction_low: low, prediction_high: high, notices = [] } = result;
  const likeliest = Object.entries(probabilities ?? {})
    .sort((a, b) => b[1] - a[1])
    .slice(0, CLASSES_SHOWN);
  const detail =
    low === undefined || high === undefined
      ? likeliest.map(([name, share]) => `${name}: ${percent(share)}`).join(' · ')
      : `${percent(level)} of such rows lie between ${figure(low)} and ${figure(high)}.`;
  return [
    element('strong', {}, typeof prediction === 'number' && !probabilities ? figure(prediction) : String(prediction)),
    element('span', {}, detail),
    ...notices.map(({ message }) => element('span', { className: 'warning' }, message)),
  ];
}
