import type { Frame, Notice } from '@autopipe/core';
import { version } from '@autopipe/core/internal';
import { Html, markup, type Content } from './html.js';
import { script, SCRIPT_HASH } from './script.js';
import { style } from './style.js';

/** What a report is about. */
export interface ReportOptions {
  /** The data's name, which heads the page. */
  readonly source?: string;
  /** The model's name. */
  readonly model?: string;
  /** For a profile: rows of the table, of which the first ten are shown as they are. */
  readonly sample?: Frame;
}

/** The last part of the data's path, to head a page. */
export const sourceTitle = ({ source }: ReportOptions, fallback: string): string =>
  source === '-' ? fallback : (source?.split(/[/\\]/).findLast(Boolean) ?? fallback);

export type Tone = 'good' | 'warn' | 'bad';

/** A whole page. Its policy lets it run its own script and load nothing. */
export function page(kind: string, title: string, { source, model }: ReportOptions, body: Content): string {
  const about = [model && `Model: ${model}`, source && source !== title && `Data: ${source}`]
    .filter(Boolean)
    .join(' · ');
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${SCRIPT_HASH}'">
<title>${title} · ${kind}</title>
<style>${new Html(style)}</style>
</head>
<body><main>
<header><p class="eyebrow">${kind}</p><h1>${title}</h1>${about && markup`<p class="soft">${about}</p>`}</header>
${body}
<footer>Made by Autopipe ${version}.</footer>
</main><script>${new Html(script)}</script></body>
</html>
`.markup;
}

export const section = (title: string, lead: Content, ...body: Content[]): Html =>
  markup`<section><h2>${title}</h2>${lead && markup`<p class="soft">${lead}</p>`}${body}</section>`;

export const verdict = (tone: Tone, text: string): Html => markup`<p class="callout verdict ${tone}">${text}</p>`;

export type Tile = readonly [label: string, value: string, detail?: string];

export const tiles = (items: readonly Tile[]): Html =>
  markup`<dl class="tiles">${items.map(([label, value, detail]) => markup`<div><dt>${label}</dt><dd><b>${value}</b><small>${detail}</small></dd></div>`)}</dl>`;

/** A bar filled to `share`. It repeats a figure that stands beside it, so screen readers pass over it. */
export const bar = (share: number, classes = ''): Html =>
  markup`<span class="bar ${classes}" aria-hidden="true"><i style="width:${(100 * Math.max(0, Math.min(1, share || 0))).toFixed(1)}%"></i></span>`;

/** What a filter knows of an item: the text that it searches, and the groups that the item is in. */
export interface FilterKeys {
  readonly name: string;
  readonly groups?: readonly string[];
}

export const filterKeys = ({ name, groups }: FilterKeys): Html =>
  markup` data-name="${name}"${groups && markup` data-groups="${groups.join(' ')}"`}`;

/** Filters all the items that stand with it in one element. `groups` gives each group's label by its key. */
export function filter(placeholder: string, groups?: ReadonlyMap<string, string>): Html {
  const options = groups && [...groups].map(([key, label]) => markup`<option value="${key}">${label}</option>`);
  return markup`<div class="filter" hidden><input type="search" aria-label="Filter by name" placeholder="${placeholder}">${options && markup`<select aria-label="Filter by kind">${options}</select>`}</div>`;
}

/** A filter for a list that is too long to take in at a glance. */
export const filterBox = (items: number): Content => items > 12 && filter(`Filter ${items} by name`);

/** The first few items, and the rest behind a disclosure. */
export const folded = (items: readonly Html[], shown: number, wrap: (items: readonly Html[]) => Html): Html =>
  items.length <= shown + 2
    ? wrap(items)
    : markup`${wrap(items.slice(0, shown))}<details><summary>${items.length - shown} more</summary>${wrap(items.slice(shown))}</details>`;

const graveCodes = new Set(['leak', 'too-good', 'no-better-than-baseline', 'unusable-target', 'no-rows']);

export function alertsSection(alerts: readonly Notice[], whenNone?: string): Content {
  if (alerts.length === 0) return whenNone !== undefined && section('Alerts', whenNone);
  const isGrave = ({ code }: Notice): boolean => graveCodes.has(code);
  const items = [...alerts.filter(isGrave), ...alerts.filter((alert) => !isGrave(alert))].map(
    (alert) =>
      markup`<li class="callout ${isGrave(alert) ? 'bad' : 'warn'}"><span class="tag">${alert.code}</span> ${alert.message}</li>`,
  );
  return section(
    'Alerts',
    '',
    folded(items, 6, (some) => markup`<ul>${some}</ul>`),
  );
}
