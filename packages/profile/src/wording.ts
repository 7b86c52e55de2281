/** A share as a percentage that never rounds to all or nothing unless it is. */
export function percent(share: number): string {
  if (share > 0 && share < 0.001) return 'under 0.1%';
  if (share < 1 && share > 0.999) return 'over 99.9%';
  return `${Number((100 * share).toFixed(1))}%`;
}

/** Four significant digits, or every digit before the point. */
export const figure = (value: number): string =>
  String(Math.abs(value) >= 1000 && Math.abs(value) < 1e15 ? Math.round(value) : Number(value.toPrecision(4)));
