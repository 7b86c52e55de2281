import type { Expression } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import {
  codesNotice,
  featureNames,
  knownCode,
  operation,
  unsupported,
  type Booster,
  type BoosterOptions,
  type Category,
  type Feature,
  type Link,
} from '../booster.js';
import { pandasCategories } from './categories.js';
import { sectionsOf, type Section } from './sections.js';
import { NEAR_ZERO, readTree, type Reading } from './trees.js';

const links = new Map<string, Link>([
  ['regression', 'identity'],
  ['regression_l1', 'identity'],
  ['huber', 'identity'],
  ['fair', 'identity'],
  ['quantile', 'identity'],
  ['mape', 'identity'],
  ['poisson', 'exp'],
  ['gamma', 'exp'],
  ['tweedie', 'exp'],
  ['cross_entropy', 'sigmoid'],
  ['binary', 'binary'],
  ['multiclass', 'softmax'],
]);

const RANKING = ['lambdarank', 'rank_xendcg'];

/** From a line such as `objective=binary sigmoid:1`. */
function objectiveOf(header: Section): { link: Link; slope: number } {
  const [name = 'custom', ...settings] = header.has('objective') ? header.words('objective') : [];
  const link = links.get(name);
  if (name === 'custom') {
    throw unsupported('LightGBM', 'has a custom objective, so the file does not say how its sums become predictions.');
  }
  if (RANKING.includes(name)) throw unsupported('LightGBM', `is for ranking (${name}), which Autopipe does not do.`);
  if (link === undefined) {
    throw unsupported('LightGBM', `has the objective ${quote(name)}, which Autopipe cannot score.`);
  }
  if (settings.includes('sqrt')) {
    throw unsupported('LightGBM', 'was trained with `reg_sqrt`, which Autopipe cannot score.');
  }
  const slope = Number(settings.find((setting) => setting.startsWith('sigmoid:'))?.split(':')[1] ?? 1);
  if (!(slope > 0)) throw header.damaged('has an impossible sigmoid');
  return { link, slope };
}

const withoutZero = (x: Expression): Expression =>
  operation('when', operation('gt', operation('abs', x), NEAR_ZERO), x);

/** LightGBM casts a category to an integer, which rounds towards zero. A negative one is a gap. */
const wholeCode = (x: Expression): Expression =>
  operation('when', operation('gt', x, -1), operation('floor', operation('abs', x)));

function featureOf(name: string, readings: ReadonlySet<Reading>, categories?: readonly Category[]): Feature {
  const isCategory = readings.has('category');
  const zeroIsGap = readings.has('zero');
  if ((isCategory || zeroIsGap) && readings.size > 1) {
    const why = 'Its training was continued with other settings for categories or `zero_as_missing`.';
    throw unsupported('LightGBM', `reads ${quote(name)} in two ways, which Autopipe cannot score. ${why}`);
  }
  if (readings.size === 0) return { name, categories };
  if (isCategory) return categories ? { name, categories } : { name, prepare: wholeCode };
  if (!categories) return zeroIsGap ? { name, prepare: withoutZero } : { name };
  return { name, categories, prepare: (code) => knownCode(zeroIsGap ? withoutZero(code) : code, categories) };
}

/** LightGBM itself leaves the trees past the best iteration out of the file, and its first tree holds the base score. */
export function readLightGbm(text: string, options: BoosterOptions): Booster {
  const { header, trees: sections, notes } = sectionsOf(text);
  const { link, slope } = objectiveOf(header);
  const featureCount = header.count('max_feature_idx') + 1;
  const names = featureNames(header.words('feature_names', featureCount), options);
  const outputCount = header.count('num_tree_per_iteration');
  const rounds = sections.length / outputCount;
  if (!Number.isInteger(rounds) || rounds === 0) throw header.damaged('does not match its number of trees');

  const readings = names.map(() => new Set<Reading>());
  const trees = sections.map((section) => readTree(section, (feature, reading) => readings.at(feature)?.add(reading)));
  const categories = pandasCategories(notes, names, header.words('feature_infos', featureCount), options);
  names.forEach((name, at) => {
    if (readings[at].has('category') && !categories.has(at)) options.onNotice?.(codesNotice(name));
  });
  return {
    library: 'LightGBM',
    features: names.map((name, at) => featureOf(name, readings[at], categories.get(at))),
    link,
    outputs: Array.from({ length: outputCount }, (_, output) => ({
      base: 0,
      trees: trees.filter((_tree, at) => at % outputCount === output),
    })),
    scale: header.has('average_output') ? slope / rounds : slope,
    float32Sums: false,
  };
}
