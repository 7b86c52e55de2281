// The addresses that the host sets before it calls a kernel.
export let nodes: usize;
export let sets: usize;
export let leafOutputs: usize;
export let leafValues: usize;
export let roots: usize;
/** The tables of the trees' top splits. */
export let probes: usize;
export let cuts: usize;
export let masks: usize;
export let exits: usize;
/** The rows' features and their sums: each column of either is `columnBytes` after the one before. */
export let columns: usize;
export let sums: usize;
export let columnBytes: usize;
/** Whether a sum is rounded to 32 bits after each tree. */
export let float32Sums: bool;
/** Room to work. */
export let lists: usize;
