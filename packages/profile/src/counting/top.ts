/** The places of the `limit` largest counts above zero, largest first. `precedes` settles ties. */
export function topEntries(counts: Float64Array, limit: number, precedes: (a: number, b: number) => boolean): number[] {
  const order = (a: number, b: number): number => counts[b] - counts[a] || (precedes(a, b) ? -1 : 1);
  let top: number[] = [];
  let last = -1;
  let least = 0;
  for (let entry = 0; entry < counts.length; entry++) {
    const count = counts[entry];
    if (count < least || (count === least && (last < 0 || !precedes(entry, last)))) continue;
    if (top.push(entry) < 2 * limit) continue;
    top = top.sort(order).slice(0, limit);
    last = top[limit - 1];
    least = counts[last];
  }
  return top.sort(order).slice(0, limit);
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += values[at];
  return total;
}
