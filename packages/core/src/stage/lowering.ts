// How an exporter says what a kind of stage becomes in another system.
import type { StageFactory } from './contract.js';
import type { FittedStage } from './define.js';

type Typed<P = unknown, S = unknown> = Pick<StageFactory<unknown, P, S>, 'definition' | 'types'>;

/** A stage's params with the defaults filled in: `ParamsOf<typeof imputer>`. */
export type ParamsOf<Factory extends Typed> = NonNullable<Factory['types']>['params'];

/** What a stage's `fit` learns: `StateOf<typeof imputer>`. */
export type StateOf<Factory extends Typed> = NonNullable<Factory['types']>['state'];

/** Adds one kind of stage to what an exporter is building. */
export interface Lowering<Target> {
  readonly kind: string;
  readonly lower: (target: Target, stage: FittedStage) => void;
}

/** Takes the kind, and the types of the params and the state, from the stage's definition. */
export type DefineLowering<Target> = <P, S>(
  stage: Typed<P, S>,
  lower: (target: Target, params: P, state: S) => void,
) => Lowering<Target>;

/** Each exporter names this once, as its own `DefineLowering`. */
export function defineLowering<Target, P, S>(
  { definition }: Typed<P, S>,
  lower: (target: Target, params: P, state: S) => void,
): Lowering<Target> {
  // A fitted stage's params and state have passed its definition's schemas.
  return {
    kind: definition.kind,
    lower: (target, { params, fitted }) => lower(target, params as P, fitted.state as S),
  };
}

export const findLowering = <Target>(
  lowerings: readonly Lowering<Target>[],
  stage: FittedStage,
): Lowering<Target> | undefined => lowerings.find(({ kind }) => kind === stage.definition.kind);
