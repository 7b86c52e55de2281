import { blend } from '@autopipe/auto/stages';
import type { ParamsOf } from '@autopipe/core/internal';
import { doubles } from '../graph/tensor.js';
import { lowering, type Scope } from '../scope.js';
import { setClasses, softmax } from './classes.js';
import { atMost, links } from './links.js';

type BlendParams = ParamsOf<typeof blend>;

function blendValues(scope: Scope, { members, intercepts, min, max, predictionCol }: BlendParams): void {
  const { graph } = scope;
  const terms = members.map(({ inputCols, weight, link }) => {
    const sum = graph.chain(
      'Add',
      inputCols.map((name) => scope.tensor(name)),
    );
    return graph.op('Mul', links[link](graph, sum), weight);
  });
  const total = graph.chain('Add', [intercepts[0], ...terms]);
  const raised = min === undefined ? total : graph.where(graph.op('Less', total, min), min, total);
  scope.set(predictionCol, max === undefined ? raised : atMost(graph, raised, max));
}

function blendClasses(scope: Scope, p: BlendParams): void {
  const { graph } = scope;
  const terms = p.members.map(({ inputCols: [name], weight, smoothing }) =>
    graph.op('Mul', graph.op('Log', graph.op('Add', scope.tensor(name), smoothing)), weight),
  );
  const raw = graph.chain('Add', [doubles(p.intercepts), ...terms]);
  const spread = graph.op('Mul', softmax(graph, raw), 1 - p.intercepts.length * p.floor);
  setClasses(scope, p, raw, graph.op('Add', spread, p.floor));
}

export const lowerBlend = lowering(blend, (scope, p) =>
  (p.task === 'regression' ? blendValues : blendClasses)(scope, p),
);
