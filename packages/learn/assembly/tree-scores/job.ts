// The addresses that the host sets before it calls a kernel.
export let nodes: usize;
export let sets: usize;
export let leafOutputs: usize;
export let leafValues: usize;
export let roots: usize;
/** The tables of the masks, and of the walks of one row. */
export let probes: usize;
export let cuts: usize;
export let masks: usize;
export let exits: usize;
export let leaves: usize;
export let levelBits: usize;
export let outcomes: usize;
/** The rows' features and their sums: each column of either is `columnBytes` after the one before. */
export let columns: usize;
export let sums: usize;
export let columnBytes: usize;
/** Whether a sum is rounded to 32 bits after each tree. */
export let float32Sums: bool;
/** Room to work. */
export let lists: usize;

// For Shapley values.
/** By node: its share of its parent's cover, and bit `k % 32` if a leaf below it feeds output `k`. */
export let shares: usize;
export let feeds: usize;
/** By column: the share of cover that follows the path so far; and for each row, 1 if it follows too, and its value. */
export let cold: usize;
export let hot: usize;
export let found: usize;
/** Room for each level of a tree, `levelBytes` apart. */
export let levels: usize;
export let levelBytes: usize;
