import { PREFIX_LENGTHS } from '@autopipe/core/internal';
import { numberReader, parseNumber } from '../../stages/columns/parse-number.js';
import { foldCase } from '../../stages/columns/tokens.js';
import { added } from '../feature.js';
import type { ColumnKind, Detected, Evidence } from '../kind.js';
import { holdsAddresses, mapTexts, sampleTexts, shareOf, textKeys } from '../texts.js';
import { alsoCategory, asCategory, MANY_TEXTS, repeatingLevels, rowsPerValue } from './category.js';
import { numbersTheRows } from './number.js';

interface CodeDetails {
  /** Which of the numbers in it is used, if the size of one says something. */
  readonly part?: number;
  /** Whether its beginning or its pieces do. */
  readonly hasPieces: boolean;
}

/** From this many rows to a code, its own mean says more than its neighbours' could. */
const WELL_KNOWN_ROWS = 20;
/** Each piece that is tried gives chance another turn. The last counts from the end, as a domain or an extension does. */
const PIECES = [0, 1, 2, -1];
/** The share of the values that must have a form, for the column to have it. */
const MOST = 0.9;

/** Where the codes are the same but for one number, as `INV-2024-0017` are: which number that is. */
function varyingPart(texts: readonly string[]): number | undefined {
  const lastNumber = /\d{1,15}(?=\D*$)/;
  const template = texts[0].replace(lastNumber, '#');
  if (!template.includes('#') || shareOf(texts, (text) => text.replace(lastNumber, '#') === template) < MOST)
    return undefined;
  const part = template.match(/\d+(?:\.\d+)?/g)?.length ?? 0;
  return Number.isNaN(numberReader({ format: 'part', part })(texts[0])) ? undefined : part;
}

function piecesPredict({ column, target }: Evidence, texts: readonly string[], repeats: boolean): boolean {
  const wholes = repeats ? textKeys(column, String) : undefined;
  const between = holdsAddresses(texts) ? /@/ : /[\s!-/:-@[-`{-~]+/;
  const segments = (text: string): string[] => foldCase(text).split(between);
  const pieces = [
    ...PREFIX_LENGTHS.map((length) => (text: string) => foldCase(text).slice(0, length)),
    ...PIECES.map((at) => (text: string) => segments(text).at(at)),
  ];
  return pieces.some((pieceOf) => target.followsLevels(textKeys(column, pieceOf), wholes));
}

function detect(evidence: Evidence): Detected<CodeDetails> | undefined {
  const { column, profile, target, isKept, isMonotone, isTime } = evidence;
  const texts = sampleTexts(column);
  if (texts.length === 0) return undefined;
  const part = varyingPart(texts);
  const levels = isMonotone || (isTime && part !== undefined) ? 0 : repeatingLevels(evidence);
  const isKnown = profile.nbDistinctValues <= MANY_TEXTS || rowsPerValue(evidence) >= WELL_KNOWN_ROWS;
  if (levels > 0 && (isKnown || shareOf(texts, (text) => /[\d@]/.test(text)) < MOST)) return undefined;
  // Digits alone may come as a number at scoring, without their leading zeros. Only their size is the same then.
  const isDigits = part !== undefined && shareOf(texts, (text) => /^\d+$/.test(text)) >= MOST;
  const hasPieces = !isMonotone && !isTime && piecesPredict(evidence, texts, levels > 0);
  if (part !== undefined) {
    const values = mapTexts(column, numberReader({ format: 'part', part }));
    const predicts = (levels === 0 && target.followsOrder(values)) || (isDigits && hasPieces);
    const isRunningIndex = predicts && numbersTheRows(values, evidence);
    if (predicts || isMonotone || isTime || (isKept && levels === 0)) {
      const pieces = hasPieces && !isDigits && !isRunningIndex;
      return { role: 'number', levels, part, hasPieces: pieces, isRunningIndex, isTimeAxis: isTime || isRunningIndex };
    }
  }
  return hasPieces ? { role: 'text', levels, hasPieces } : undefined;
}

/** Postcodes, article numbers and the like, whose whole values seldom repeat but whose parts predict the target. */
export const code: ColumnKind<CodeDetails> = {
  name: 'code',
  detect,
  prepare(feature, names) {
    const { name, part, hasPieces } = feature;
    const numbers = part === undefined ? [] : [added(names, 'number', name)];
    return {
      stages: numbers.map((outputCol) =>
        parseNumber({ inputCol: name, outputCol, format: 'part', part }, { id: `number:${name}` }),
      ),
      numbers,
      texts: hasPieces ? [{ column: name, params: { split: 'codes' } }] : [],
      categories: asCategory(feature),
    };
  },
  describe(feature) {
    const uses = [
      feature.part !== undefined && 'the number in it',
      feature.hasPieces && 'its beginning and its pieces',
    ];
    return `Used as a code, by ${uses.filter(Boolean).join(' and by ')}${alsoCategory(feature)}.`;
  },
};
