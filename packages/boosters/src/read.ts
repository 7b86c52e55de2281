import { AutopipeError, type Model } from '@autopipe/core';
import type { BoosterOptions } from './booster.js';
import { readLightGbm } from './lightgbm/read.js';
import { boosterModel } from './stages.js';
import { readXgboost } from './xgboost/read.js';

/** Enough to get past a byte order mark and indentation to the first key. */
const OPENING_BYTES = 256;

const LIGHTGBM = /^\s*tree\r?\n/;
/** JSON or UBJSON, in which the key comes after its length. `Config` begins a memory snapshot. */
const XGBOOST = /^\s*\{(\s*"|[iUIlL][^]{1,8})(learner|version|Config|Model)/;

const SAVE_LIGHTGBM = 'LightGBM\'s `save_model("model.txt")`';
const SAVE_XGBOOST = 'XGBoost\'s `save_model("model.json")`';

/** The libraries' other files, which are often taken for their models. */
const lookalikes: readonly { readonly opening: RegExp; readonly advice: string }[] = [
  {
    opening: /^\s*\{\s*"name"\s*:\s*"tree"/,
    advice: `This is what LightGBM's \`dump_model\` writes. Use ${SAVE_LIGHTGBM}.`,
  },
  {
    opening: /^\s*(booster\[0\]:|\[\s*\{\s*"nodeid")/,
    advice: `This is what XGBoost's \`dump_model\` writes, which lacks the base score. Use ${SAVE_XGBOOST}.`,
  },
  {
    opening: /^binf|^[^]{100,200}\0(reg|binary|multi|count|rank|survival):/,
    advice: `This is XGBoost's old binary format. Load it in Python, and use ${SAVE_XGBOOST}.`,
  },
];

const PICKLE_MARK = 0x80;
const NEWEST_PICKLE = 5;

const openingOf = (bytes: Uint8Array): string => new TextDecoder().decode(bytes.subarray(0, OPENING_BYTES));

function adviceFor(bytes: Uint8Array): string | undefined {
  if (bytes[0] === PICKLE_MARK && bytes[1] <= NEWEST_PICKLE) {
    return `This is a Python pickle, which only Python can open. Load it there, and use ${SAVE_LIGHTGBM} or ${SAVE_XGBOOST}.`;
  }
  const opening = openingOf(bytes);
  return lookalikes.find((lookalike) => lookalike.opening.test(opening))?.advice;
}

/** Whether a file begins as one of LightGBM's or XGBoost's does. `readBoosterModel` then opens it, or says why not. */
export function isBoosterFile(bytes: Uint8Array): boolean {
  const opening = openingOf(bytes);
  return LIGHTGBM.test(opening) || XGBOOST.test(opening) || adviceFor(bytes) !== undefined;
}

/** Opens the contents of a LightGBM text file, or an XGBoost JSON or UBJSON file, as a model of ordinary stages. */
export function readBoosterModel(bytes: Uint8Array, options: BoosterOptions = {}): Model {
  const opening = openingOf(bytes);
  if (LIGHTGBM.test(opening)) return boosterModel(readLightGbm(new TextDecoder().decode(bytes), options), options);
  if (XGBOOST.test(opening)) return boosterModel(readXgboost(bytes, options), options);
  const advice = `This is not a model that ${SAVE_LIGHTGBM} or ${SAVE_XGBOOST} wrote.`;
  throw new AutopipeError('not-a-model', adviceFor(bytes) ?? advice);
}
