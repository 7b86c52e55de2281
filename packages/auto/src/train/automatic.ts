// Training without a pipeline of the user's: columns, search, and the final fits.
import { AutopipeError } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import type { Profile } from '@autopipe/profile';
import { chooseFeatures, treatmentOf } from '../columns/features.js';
import type { ColumnTreatment } from '../report/types.js';
import { checkLearner, refitModel, searchModels, type Deadline } from '../search/index.js';
import type { Table, Trained } from './table.js';

/** `profile` is that of the training rows. */
export async function trainAutomatically(table: Table, profile: Profile, deadline: Deadline): Promise<Trained> {
  const { settings, target } = table;
  checkLearner(settings, target.task);
  const { features, dropped } = chooseFeatures(table.training, profile, settings);
  if (features.length === 0) {
    const reasons = dropped.slice(0, 3).map(({ message }) => ` ${message}`);
    const advice = dropped.length > 0 ? ' To use a column all the same, name it with --keep.' : '';
    throw new AutopipeError(
      'no-features',
      `There is no column to predict ${quote(settings.target)} from.${reasons.join('')}${advice}`,
    );
  }
  const fitted = await refitModel(table, await searchModels(table, features, deadline), deadline);

  const featureByName = new Map(features.map((one) => [one.name, one]));
  const reasonByName = new Map(dropped.map((one) => [one.column, one]));
  const columns = profile.columns.map((one): ColumnTreatment => {
    const feature = featureByName.get(one.name);
    const reason = reasonByName.get(one.name);
    if (feature) return treatmentOf(feature, one);
    return {
      column: one.name,
      type: one.origType,
      role: reason ? 'dropped' : 'target',
      message: reason?.message ?? 'The column to predict.',
    };
  });
  return { ...fitted, columns, dropped };
}
