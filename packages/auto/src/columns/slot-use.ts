// What a fitted learner makes of each slot of its features.
import { memoize, type FittedStage } from '@autopipe/core/internal';
import { treeNodes, type TreeEnsemble } from '@autopipe/learn/internal';

export interface SlotUse {
  readonly featuresCol: string;
  /** Whether any value in this slot could change a prediction. */
  reads(slot: number): boolean;
  /** Whether a prediction could change when this slot holds one of these numbers in place of the other. */
  tellsApart(slot: number, a: number, b: number): boolean;
}

const isEnsemble = (state: unknown): state is TreeEnsemble =>
  typeof state === 'object' && state !== null && 'treeWeights' in state;

/** By slot: the thresholds and the sets of categories that it is split by. Most models are never asked. */
const splitsOf = memoize((state: TreeEnsemble) => {
  const splits = new Map<number, { thresholds: Set<number>; sets: Set<number>[] }>();
  for (let tree = 0; tree < state.treeWeights.length; tree++) {
    for (const node of treeNodes(state, tree)) {
      if (!('feature' in node)) continue;
      const own = splits.get(node.feature) ?? { thresholds: new Set<number>(), sets: [] };
      splits.set(node.feature, own);
      if (node.threshold === undefined) own.sets.push(new Set(node.categories));
      else own.thresholds.add(node.threshold);
    }
  }
  return splits;
});

function ofTrees(state: TreeEnsemble): Omit<SlotUse, 'featuresCol'> {
  return {
    reads: (slot) => splitsOf(state).has(slot),
    tellsApart(slot, a, b) {
      const own = splitsOf(state).get(slot);
      if (!own) return false;
      // An exported model may compare in single precision.
      const ends = [a, b, Math.fround(a), Math.fround(b)];
      const low = Math.min(...ends);
      const high = Math.max(...ends);
      for (const threshold of own.thresholds) if (!(threshold < low || threshold > high)) return true;
      return own.sets.some((set) => set.has(a) !== set.has(b));
    },
  };
}

/** `undefined` for a stage that is no learner. One that says nothing of its slots is taken to read them all. */
export function slotUseOf({ definition, params, fitted }: FittedStage): SlotUse | undefined {
  const { featuresCol } = params;
  if (!definition.predicts || typeof featuresCol !== 'string') return undefined;
  if (isEnsemble(fitted.state)) return { featuresCol, ...ofTrees(fitted.state) };
  const isLinear = typeof fitted.state === 'object' && fitted.state !== null && 'coefficients' in fitted.state;
  const shares = isLinear ? definition.importances?.(fitted.state, params) : undefined;
  const reads = (slot: number): boolean => shares?.[slot] !== 0;
  return { featuresCol, reads, tellsApart: reads };
}
