/**
 * What each kind of random draw adds to the job's seed, so that no two kinds draw the same numbers. They lie far apart,
 * because Spark's `rand` adds the partition's number to its seed.
 */
export const SEED_OFFSETS = { sample: 1443, copies: 2977, batches: 10_368_889 };
