import { autoStages } from '@autopipe/auto/stages';
import { featureStages, type StageKind } from '@autopipe/core';
import { linearStages, neuralStages, treeStages } from '@autopipe/learn';

/** The kinds that nearly every model is made of. Loading tries these first, to start quickly. */
export const usualStages: readonly StageKind[] = [
  ...featureStages,
  ...linearStages,
  ...treeStages,
  ...neuralStages,
  ...autoStages,
];
