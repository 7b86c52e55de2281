import { counted, option, phrase, quote } from '@autopipe/core/internal';
import { isValidated, type Check, type DataEvidence } from './check.js';
import { fixesTarget } from './dependence.js';

/** Rows of one patient or customer on both sides of a split let a model score by recognising them. */
export const groups: Check<DataEvidence> = {
  code: 'looks-grouped',
  run(evidence) {
    const { settings, entities, target } = evidence;
    if (settings.group !== undefined || !isValidated(evidence)) return [];
    return entities.slice(0, 1).map(({ name, groups: count, likeness, isCertain }) => ({
      column: name,
      text: phrase`${quote(name)} puts the rows in ${counted(count, 'group')}, which the split cuts through. If the model is to predict for new ones, its score is likely too good: use ${option('group', name)}.`,
      discredits: isCertain && fixesTarget(likeness, target.classes.length > 0),
    }));
  },
};
