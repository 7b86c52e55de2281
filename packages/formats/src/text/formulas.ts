import { APOSTROPHE } from './ascii.js';

// A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe comes first. Text that already
// has apostrophes there gets one more, so that taking one off always gives the text back.
const formula = /^'*[=+\-@\t\r]/;

export const guardFormula = (text: string): string => (formula.test(text) ? `'${text}` : text);

export const unguardFormula = (text: string): string =>
  text.charCodeAt(0) === APOSTROPHE && formula.test(text) ? text.slice(1) : text;
