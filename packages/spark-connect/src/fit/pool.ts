/** A second job fills the gaps that the first leaves between its stages. More would mostly compete for memory. */
const JOBS_AT_ONCE = 2;

/** Maps in order, with a few at work at a time. */
export async function mapJobs<T, R>(
  items: readonly T[],
  work: (item: T) => Promise<R>,
  atOnce = JOBS_AT_ONCE,
): Promise<R[]> {
  const results = new Array<R>(items.length);
  const queue = items.entries();
  const worker = async (): Promise<void> => {
    for (const [at, item] of queue) results[at] = await work(item);
  };
  await Promise.all(Array.from({ length: Math.min(atOnce, items.length) }, worker));
  return results;
}
