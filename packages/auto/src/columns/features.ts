import type { Frame } from '@autopipe/core';
import type { ColumnProfile, Profile } from '@autopipe/profile';
import type { ColumnTreatment, DroppedColumn } from '../report/types.js';
import type { Feature as Searched } from '../search/recipe.js';
import { chooseColumns, treatmentOf as treat, type ColumnSettings } from './choose.js';
import type { Feature } from './feature.js';

export const chooseFeatures = (
  frame: Frame,
  profile: Profile,
  settings: ColumnSettings,
): { features: Searched[]; dropped: DroppedColumn[] } =>
  chooseColumns({ frame, profile, settings, label: new Float64Array(frame.numRows), classes: [] }) as unknown as {
    features: Searched[];
    dropped: DroppedColumn[];
  };
export const treatmentOf = (feature: Searched, one: ColumnProfile): ColumnTreatment => treat(feature as Feature, one);
