// What the host sets before it calls a kernel. A global belongs to one instance, so each thread has its own.
// Addresses are `usize`; src/trees/training/layout.ts says how much room each has. An absent array is at 0.

// The table, which all threads share.
export let features: usize;
export let featureCount: i32;
export let totalBins: i32;
/** How many features have one-byte codes, and those codes again by row, where a node's rows take fewer cache lines. */
export let narrowFeatures: i32;
export let rowCodes: usize;
/** They lie in panels of some features each, `panelBytes` apart. In a panel, rows are `codeStride` apart. */
export let panelFeatures: i32;
export let panelBytes: usize;
export let codeStride: usize;
/** The distance between rows' gradients. It is more than their size where each lies beside its row's codes. */
export let gradientStride: usize;
/** The sparse features by row: where each row's entries start, and each entry's bin in a whole histogram. */
export let entryStarts: usize;
export let entryBins: usize;
export let entriesPerRow: f64;
export let sparseEntries: f64;
export let labels: usize;
export let weights: usize;

// How a tree grows.
export let maxDepth: i32;
/** 0 grows depth first, with no limit. */
export let maxLeaves: i32;
export let minCount: i32;
export let minHessian: f64;
export let minWeightFraction: f64;
export let minCountFraction: f64;
export let minInfoGain: f64;
export let leafL2: f64;
export let categorySmoothing: f64;
export let minCategoryCount: i32;
export let treeFeatures: i32;
export let nodeFeatures: i32;
export let randomCuts: bool;
/** How many features get their random cuts by row: those with one-byte codes and no categories. */
export let featuresCutByRow: i32;
/** The tree is fitted to the labels themselves, and not to what earlier trees left over. */
export let fitsLabels: bool;
/** Above 0, histograms hold a weight for each class. At 0 they hold sums of gradient and hessian. */
export let classes: i32;
export let entropy: bool;

// Sums are whole numbers, so they come out the same in any order and on any number of threads.
// A row's `packed` value is its hessian shifted left by `countBits`, plus 1, so one sum gives both hessian and row count.
export let countBits: i32;
export let gradientUnit: f64;
export let hessianUnit: f64;

// The team.
export let thread: i32;
export let threads: i32;
/** All threads grow the same tree, each with its own rows, and each scans the bins from `firstBin` to `endBin`. */
export let sharesTree: bool;
export let firstBin: i32;
export let endBin: i32;
export let gate: usize;
export let mailboxes: usize;
export let partials: usize;

// This thread's room to work.
export let gradients: usize;
export let bag: usize;
export let order: usize;
export let unsampled: usize;
export let spill: usize;
export let gathered: usize;
export let block: usize;
export let places: usize;
export let expanded: usize;
export let nodes: usize;
export let queue: usize;
export let drawn: usize;
export let dense: usize;
export let histograms: usize;
export let histogramCount: i32;
export let spareHistograms: usize;
export let cells: usize;
export let sides: usize;
export let touched: usize;
export let listed: usize;
export let keys: usize;
export let classRoom: usize;
export let members: usize;
export let memberRoom: i32;
export let bestMembers: usize;
export let mailboxBytes: i32;
