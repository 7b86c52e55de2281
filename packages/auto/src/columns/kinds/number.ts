import { counted } from '@autopipe/core/internal';
import type { ColumnKind } from '../kind.js';
import { nameWords } from '../name-words.js';
import { asCategory, rowsPerValue } from './category.js';

/** A number whose name ends in one of these names something, so its order may mean nothing. */
const CODE_WORD = /^(?:id|code|zip|zipcode|postcode)$/;

export const number: ColumnKind = {
  name: 'number',
  detect(evidence) {
    const { name, colType, wholeNumbers, nbDistinctValues: distinct } = evidence.profile;
    if (colType !== 'numeric' && colType !== 'boolean') return undefined;
    const repeats = wholeNumbers && distinct > 5 && rowsPerValue(evidence) >= 2;
    return { role: 'number', levels: repeats && CODE_WORD.test(nameWords(name).at(-1) ?? '') ? distinct : 0 };
  },
  prepare: (feature) => ({ numbers: [feature.name], categories: asCategory(feature) }),
  describe({ levels }, { origType }) {
    if (levels > 0)
      return `Used as a number, and since its name suggests a code, also as a category of ${counted(levels, 'level')}.`;
    return origType === 'boolean' ? 'Used as 0 or 1.' : 'Used as a number.';
  },
};
