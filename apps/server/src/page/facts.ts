import type { ModelAnswer } from '../model-answer.js';
import { barRow, byId, element, figure, fill, say } from './dom.js';

const TASKS = { binary: 'Two classes', multiclass: 'Several classes', regression: 'Regression' };
const HEADLINES = new Map([
  ['areaUnderROC', 'Area under ROC'],
  ['accuracy', 'Accuracy'],
  ['logLoss', 'Log loss'],
  ['rmse', 'RMSE'],
  ['mae', 'MAE'],
  ['r2', 'R²'],
]);
const MOST_IMPORTANCES = 10;

function scores({ holdout = {}, baseline = {} }: ModelAnswer): HTMLElement[] {
  const own = new Map(Object.entries(holdout));
  const naive = new Map(Object.entries(baseline));
  return [...HEADLINES]
    .filter(([name]) => own.has(name))
    .map(([name, title]) =>
      element(
        'div',
        'tile',
        element('span', 'muted', title),
        element('strong', '', figure(own.get(name))),
        naive.has(name) && element('span', 'muted', `guessing: ${figure(naive.get(name))}`),
      ),
    );
}

export function showFacts(model: ModelAnswer): void {
  const { provenance, importances, limits } = model;
  document.title = `${model.target ?? 'Model'} · Autopipe`;
  say('title', model.target ?? 'Model');
  say('subtitle', [TASKS[model.task], model.uri].filter(Boolean).join(' · '));
  say('verdict', model.verdict?.message ?? '');
  fill('scores', ...scores(model));
  const facts = {
    Learner: model.description ?? model.stages.at(-1)?.kind,
    Classes: model.classes?.join(', '),
    Threshold: model.threshold === undefined ? undefined : figure(model.threshold),
    'Trained on': [provenance.rows && `${figure(provenance.rows)} rows`, provenance.source]
      .filter(Boolean)
      .join(' of '),
    'Made by': provenance.sparkVersion ? `Spark ${provenance.sparkVersion}` : `Autopipe ${provenance.version}`,
    Follows: model.source === model.uri ? undefined : model.source,
    Loaded: new Date(model.loadedAt).toLocaleString(),
    Stages: [...new Set(model.stages.map(({ kind }) => kind))].join(', '),
    Limits: `${figure(limits.maxRows)} rows, ${figure(limits.maxBodyBytes / 2 ** 20)} MB and ${figure(limits.timeoutSeconds)} s a request`,
  };
  fill(
    'facts',
    ...Object.entries(facts).flatMap(([name, value]) =>
      value ? [element('dt', '', name), element('dd', '', value)] : [],
    ),
  );
  const largest = importances.at(0)?.importance ?? 0;
  byId('matters').hidden = !(largest > 0);
  fill(
    'importances',
    ...importances
      .slice(0, MOST_IMPORTANCES)
      .map(({ column, importance }) =>
        barRow(column, figure(Number(importance.toPrecision(2))), [0, Math.max(0, importance / largest)]),
      ),
  );
}
