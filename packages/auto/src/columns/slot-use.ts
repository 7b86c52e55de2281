// What a fitted learner makes of each slot of its features.
import { memoize, type FittedStage } from '@autopipe/core/internal';
import { isMember, type TreeEnsemble } from '@autopipe/learn/internal';

export interface SlotUse {
  readonly featuresCol: string;
  /** Whether any value in this slot could change a prediction. */
  reads(slot: number): boolean;
  /** Whether a prediction could change when this slot holds one of these numbers in place of the other. */
  tellsApart(slot: number, a: number, b: number): boolean;
}

const isEnsemble = (state: unknown): state is TreeEnsemble =>
  typeof state === 'object' && state !== null && 'treeWeights' in state;

/** By slot, the nodes that split on it. */
const splitsOf = memoize(({ feature }: TreeEnsemble) => {
  const splits = new Map<number, number[]>();
  for (let node = 0; node < feature.length; node++) {
    if (feature[node] < 0) continue;
    if (!splits.has(feature[node])) splits.set(feature[node], []);
    splits.get(feature[node])?.push(node);
  }
  return splits;
});

function ofTrees(state: TreeEnsemble): Omit<SlotUse, 'featuresCol'> {
  const { threshold, sets, setStarts } = state;
  return {
    reads: (slot) => splitsOf(state).has(slot),
    tellsApart(slot, a, b) {
      // An exported model may compare in single precision.
      const ends = [a, b, Math.fround(a), Math.fround(b)];
      const low = Math.min(...ends);
      const high = Math.max(...ends);
      return (splitsOf(state).get(slot) ?? []).some((node) => {
        const first = setStarts[node];
        const end = setStarts[node + 1];
        if (first === end) return !(threshold[node] < low || threshold[node] > high);
        return isMember(sets, first, end, a) !== isMember(sets, first, end, b);
      });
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
