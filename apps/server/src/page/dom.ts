// Elements are built from text nodes only, so no name or value is ever read as HTML.
type Child = Node | string | false | undefined;

export const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

export function fill(id: string, ...children: Child[]): void {
  byId(id).replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

/** Leaves equal text alone, so that a screen reader does not read it out again. */
export function say(id: string, text: string): void {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** A row of a bar chart. `from` and `to` are shares of the track's width. */
export function barRow(label: Child, value: string, [from, to]: readonly [number, number], tone = ''): HTMLElement {
  const bar = element('span', `bar ${tone}`);
  bar.style.left = `${100 * Math.min(from, to)}%`;
  bar.style.width = `${100 * Math.abs(to - from)}%`;
  return element(
    'li',
    '',
    element('span', 'label', label),
    element('span', 'track', bar),
    element('span', 'figure', value),
  );
}

/** JSON has `null` for a number that is not finite. */
export function figure(value: number | null | undefined): string {
  if (value === null || value === undefined) return '–';
  if (value !== 0 && Math.abs(value) < 1e-4) return value.toExponential(1);
  return value.toLocaleString(
    'en',
    Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 },
  );
}

export const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
