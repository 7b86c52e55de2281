import { blend } from '@autopipe/auto/stages';
import type { ParamsOf } from '@autopipe/core/internal';
import { NAN, sqlDouble } from '../sql/quoting.js';
import { setClasses, softmax, sum } from './classes.js';
import { atMost, links } from './links.js';
import { lowering, type Scope } from './scope.js';

type BlendParams = ParamsOf<typeof blend>;

function blendValues(scope: Scope, { members, intercepts, min, max, predictionCol }: BlendParams): void {
  const { plan } = scope;
  const terms = members.map(({ inputCols, weight, link }) => {
    const total = plan.column(`coalesce(${sum(inputCols.map((name) => scope.number(name)))}, ${NAN})`);
    return `${sqlDouble(weight)} * ${links[link](total)}`;
  });
  const total = sum([sqlDouble(intercepts[0]), ...terms]);
  const raised = plan.column(min === undefined ? total : `greatest(${total}, ${sqlDouble(min)})`);
  scope.set(predictionCol, max === undefined ? raised : atMost(raised, max));
}

function blendClasses(scope: Scope, p: BlendParams): void {
  const { plan } = scope;
  const raw = p.intercepts.map((intercept, k) => {
    const terms = p.members.map(
      ({ inputCols: [name], weight, smoothing }) =>
        `${sqlDouble(weight)} * ln(${scope.vector(name).slot(k)} + ${sqlDouble(smoothing)})`,
    );
    return plan.column(sum([sqlDouble(intercept), ...terms]));
  });
  const spread = sqlDouble(1 - raw.length * p.floor);
  setClasses(
    scope,
    p,
    raw,
    softmax(plan, raw).map((share) => `${sqlDouble(p.floor)} + ${spread} * ${share}`),
  );
}

export const lowerBlend = lowering(blend, (scope, p) =>
  (p.task === 'regression' ? blendValues : blendClasses)(scope, p),
);
