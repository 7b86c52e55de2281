// Where everything lies in the kernel's memory. Names that assembly/trees/job.ts also has are its globals.
import { treesPerRound } from '../ensemble.js';
import { Allocator } from '../../webassembly.js';
import type { Recipe } from './recipe.js';
import { isNarrow, type BinnedFeature } from './table.js';

// These follow assembly/trees/records.ts.
export const BLOCK = 1024;
export const FEATURE_WORDS = 9;
const NODE_BYTES = 104;
// These follow assembly/trees/random-cuts.ts.
const SIDES_BYTES = 64;
const LANES = 16;

/** Beyond this, leaves give up their histograms, and their children's are built without subtraction. */
const HISTOGRAM_BYTES = 2 ** 30;
const MOST_MEMBERS = 2 ** 24;
/** Reading by row is quicker but takes every feature. It gains most once the codes outgrow the nearer caches. */
const CACHED_CODES = 2 ** 21;
const CACHE_LINE = 64;

export interface Team {
  readonly threads: number;
  /** Whether the threads grow each tree together. If not, each grows trees of its own. */
  readonly sharesTree: boolean;
}

type Room =
  | 'gradients'
  | 'bag'
  | 'order'
  | 'unsampled'
  | 'spill'
  | 'gathered'
  | 'block'
  | 'places'
  | 'expanded'
  | 'nodes'
  | 'queue'
  | 'drawn'
  | 'dense'
  | 'histograms'
  | 'spareHistograms'
  | 'cells'
  | 'sides'
  | 'touched'
  | 'listed'
  | 'keys'
  | 'classRoom'
  | 'members'
  | 'bestMembers';
type Table =
  | 'features'
  | 'featureCount'
  | 'totalBins'
  | 'narrowFeatures'
  | 'rowCodes'
  | 'featuresCutByRow'
  | keyof Panels
  | 'entryStarts'
  | 'entryBins'
  | 'entriesPerRow'
  | 'sparseEntries'
  | 'labels'
  | 'weights'
  | 'countBits';
type Meeting = 'gate' | 'mailboxes' | 'mailboxBytes' | 'partials' | 'histogramCount' | 'memberRoom';

export interface Layout extends Team {
  readonly bytes: number;
  readonly common: Readonly<Record<Table | Meeting, number>>;
  readonly own: readonly Readonly<Record<Room | 'firstBin' | 'endBin', number>>[];
  /** For each thread, the stretch that must be zero when it starts. */
  readonly blank: readonly (readonly [number, number])[];
  readonly codes: number;

  readonly entryRows: number;
  readonly chances: number;
  /** Each output's scores and probabilities are `scoreBytes` after those of the one before. */
  readonly scores: number;
  readonly probabilities: number;
  readonly scoreBytes: number;
  /** Where threads post their largest residuals and hessians. */
  readonly bounds: number;
  readonly heldCount: number;
  readonly heldRows: number;
  readonly heldWeights: number;
  readonly heldLosses: number;
}

export const paddedBytes = ({ codes }: BinnedFeature): number => Math.ceil(codes.byteLength / 8) * 8;
const sumOf = (features: readonly BinnedFeature[], size: (feature: BinnedFeature) => number): number =>
  features.reduce((sum, feature) => sum + size(feature), 0);

/** Divides the bins among threads at the features' borders. */
function binBorders(features: readonly BinnedFeature[], totalBins: number, threads: number): number[] {
  const borders = new Array<number>(threads + 1).fill(totalBins).fill(0, 0, 1);
  let offset = 0;
  for (const { count } of features) {
    const owner = Math.floor((threads * (offset + count / 2)) / totalBins);
    for (let later = 1; later <= owner; later++) borders[later] = Math.min(borders[later], offset);
    offset += count;
  }
  return borders;
}

type Panels = Record<'panelFeatures' | 'panelBytes' | 'codeStride' | 'gradientStride', number>;

/** A row of a panel is at most a cache line. A lone panel can hold the gradients too, so that one miss fetches both. */
function planPanels(rows: number, features: number, mayHoldGradients: boolean): Panels {
  const count = Math.max(1, Math.ceil(features / CACHE_LINE));
  const panelFeatures = count === 1 ? Math.max(1, features) : 8 * Math.ceil(features / count / 8);
  const holdsGradients = mayHoldGradients && count === 1;
  const codeStride = panelFeatures + (holdsGradients ? 16 : 0);
  const panelBytes = CACHE_LINE * Math.ceil(((rows + 1) * codeStride + 8) / CACHE_LINE);
  return { panelFeatures, panelBytes, codeStride, gradientStride: holdsGradients ? codeStride : 16 };
}

export function planLayout(
  recipe: Recipe,
  features: readonly BinnedFeature[],
  weighted: boolean,
  heldCount: number,
  team: Team,
): Layout {
  const { rows, growth, shape } = recipe;
  const { threads, sharesTree } = team;
  const isForest = recipe.ensemble.method === 'forest';
  const totalBins = sumOf(features, ({ count }) => count);
  const mostBins = features.reduce((most, { count }) => Math.max(most, count), 1);
  const mostLevels = features.reduce((most, { count, categorical }) => Math.max(most, categorical ? count : 0), 0);
  const entries = sumOf(features, ({ sparse }) => sparse?.rows.length ?? 0);
  const narrowCount = features.filter(isNarrow).length;
  const byRow =
    growth.classes === 0 &&
    5 * growth.nodeFeatures > growth.treeFeatures &&
    growth.treeFeatures >= (rows * narrowCount < CACHED_CODES ? 0.75 : 0.4) * features.length;
  const cutsByRow = byRow && growth.randomCuts && !sharesTree;
  const leaves = Math.min(growth.maxLeaves || Infinity, 2 ** growth.maxDepth, Math.ceil(rows / growth.minCount));
  const open = growth.maxLeaves > 0 ? leaves : Math.min(leaves, growth.maxDepth + 1);
  const histogramCount =
    growth.classes > 0
      ? 0
      : 3 + Math.min(open, Math.floor(HISTOGRAM_BYTES / (sharesTree ? 1 : threads) / 16 / totalBins));
  const memberRoom = Math.min(MOST_MEMBERS, 2 * leaves * mostLevels, rows * (growth.maxDepth + 1));
  const mailboxBytes = 128 + 64 * Math.ceil(mostLevels / 16);
  const cellBytes = 16 * ((growth.classes + 4) >> 1);
  // Kernels take rows in pairs, so there is room for one more. The extra line keeps outputs in different cache sets.
  const scoreBytes = 128 * Math.ceil((rows + 1) / 16) + 64;
  const ownRows = (sharesTree ? BLOCK * Math.ceil(rows / BLOCK / threads) : rows) + 1;

  const allocator = new Allocator();
  const takeIf = (needed: boolean, bytes: number): number => (needed ? allocator.take(bytes) : 0);
  const panels = planPanels(
    rows,
    narrowCount,
    byRow && (sharesTree || threads === 1) && rows * narrowCount >= CACHED_CODES,
  );
  const records = takeIf(byRow, panels.panelBytes * Math.ceil(narrowCount / panels.panelFeatures));
  const holdsGradients = panels.gradientStride > 16;
  const common = {
    gate: allocator.take(128),
    mailboxes: allocator.take(2 * threads * mailboxBytes),
    mailboxBytes,
    partials: takeIf(sharesTree, 16 * totalBins * threads),
    features: allocator.take(4 * FEATURE_WORDS * features.length),
    featureCount: features.length,
    totalBins,
    narrowFeatures: narrowCount,
    rowCodes: holdsGradients ? records + 16 : records,
    featuresCutByRow: cutsByRow ? features.filter((feature) => isNarrow(feature) && !feature.categorical).length : 0,
    ...panels,
    entryStarts: takeIf(entries > 0, 4 * (rows + 2)),
    entryBins: takeIf(entries > 0, 4 * entries),
    entriesPerRow: features.filter(({ sparse }) => !sparse).length + entries / rows,
    sparseEntries: entries,
    labels: allocator.take(scoreBytes),
    weights: takeIf(weighted, 8 * rows),
    countBits: Math.ceil(Math.log2(rows + 2)),
    histogramCount,
    memberRoom,
  };
  const table = {
    codes: allocator.take(sumOf(features, paddedBytes)),

    entryRows: allocator.take(4 * entries),
    chances: takeIf(recipe.bootstrap || recipe.subsamplingRate < 1, 32),
    scores: takeIf(!isForest, scoreBytes * treesPerRound(shape)),
    probabilities: takeIf(shape.link === 'softmax', scoreBytes * shape.numOutputs),
    scoreBytes,
    bounds: allocator.take(16 * threads),
    heldCount,
    heldRows: allocator.take(4 * heldCount),
    heldWeights: allocator.take(8 * heldCount),
    heldLosses: allocator.take(8 * Math.ceil(heldCount / BLOCK)),
  };
  // Threads that share a tree write different rows of the one, and different bins of the other.
  const sharedGradients = holdsGradients ? records : takeIf(sharesTree, 16 * (rows + 1));
  const sharedHistograms = takeIf(sharesTree, 16 * totalBins * histogramCount);
  const borders = binBorders(features, totalBins, threads);
  const own = Array.from({ length: threads }, (_, thread) => ({
    firstBin: sharesTree ? borders[thread] : 0,
    endBin: sharesTree ? borders[thread + 1] : totalBins,
    cells: allocator.take(mostBins * cellBytes),
    touched: allocator.take(mostBins + 64),
    classRoom: allocator.take(3 * cellBytes + 8 * growth.classes),
    block: allocator.take(32 * BLOCK),
    sides: takeIf(cutsByRow, SIDES_BYTES * (narrowCount + LANES)),
    listed: allocator.take(4 * mostBins + 4),
    keys: allocator.take(8 * mostLevels),
    bestMembers: allocator.take(4 * mostLevels),
    drawn: allocator.take(4 * features.length),
    dense: allocator.take(4 * features.length),
    spareHistograms: allocator.take(4 * histogramCount),
    queue: allocator.take(4 * open + 8),
    nodes: allocator.take(NODE_BYTES * 2 * leaves),
    members: allocator.take(4 * memberRoom),
    histograms: sharedHistograms || allocator.take(16 * totalBins * histogramCount),
    gradients: sharedGradients || takeIf(growth.classes === 0, 16 * (rows + 1)),
    bag: takeIf(isForest, 8 * rows),
    order: allocator.take(4 * ownRows),
    unsampled: allocator.take(4 * ownRows),
    spill: allocator.take(4 * ownRows),
    gathered: takeIf(!sharesTree, 16 * rows),
    places: takeIf(entries > 0, 4 * rows),
    expanded: takeIf(entries > 0, rows),
  }));
  return { ...team, ...table, common, own, blank: own.map(({ cells, block }) => [cells, block]), bytes: allocator.end };
}
