import type { ProfileValue } from '@autopipe/profile';

const grouped = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });

/** About four significant digits, and never fewer than the whole part. */
export function figure(value: number | undefined): string {
  if (value === undefined || Number.isNaN(value)) return '–';
  if (Math.abs(value) >= 1e15) return value.toExponential(3);
  return Math.abs(value) < 1000 ? String(Number(value.toPrecision(4))) : grouped.format(value);
}

/** Three significant digits, which is as much as an estimate from a sample can claim. */
export const roughly = (value: number | undefined): string => figure(value && Number(value.toPrecision(3)));

/** A share just short of all, or just above none, is never rounded to look like it. */
export function percent(share: number): string {
  if (Number.isNaN(share)) return '–';
  if (share > 0 && share < 0.001) return '<0.1%';
  return `${share > 0.999 && share < 1 ? 99.9 : Number((100 * share).toFixed(1))}%`;
}

export function clip(text: string, width: number): string {
  const characters = Array.from(text);
  return characters.length > width ? `${characters.slice(0, width - 1).join('')}…` : text;
}

/** A cell's value. Whole numbers stay as they are, since they may be years or codes. */
export const cellText = (value: ProfileValue): string =>
  typeof value === 'number' && !Number.isInteger(value) ? figure(value) : clip(String(value), 60);
