import {
  decisionTreeClassifier,
  decisionTreeRegressor,
  gbtClassifier,
  gbtRegressor,
  randomForestClassifier,
  randomForestRegressor,
} from '@autopipe/learn';
import type { TreeEnsemble } from '@autopipe/learn/internal';
import { lowering, type Scope } from '../scope.js';
import { featuresOf, opposed, rowSums, setClasses, softmax, type ClassifierParams } from './classes.js';
import { links, sigmoid, type RegressionLink } from './links.js';
import { treeSums } from './tree-ensemble.js';

function regress(scope: Scope, p: { featuresCol: string; predictionCol: string }, state: TreeEnsemble): void {
  const { graph } = scope;
  const sum = treeSums(graph, featuresOf(scope, p), state, true);
  scope.set(p.predictionCol, links[state.link as RegressionLink](graph, sum));
}

function classify(scope: Scope, p: ClassifierParams & { featuresCol: string }, state: TreeEnsemble): void {
  const { graph } = scope;
  const sums = treeSums(graph, featuresOf(scope, p), state, false);
  if (state.link === 'logistic') {
    const raw = opposed(graph, sums);
    setClasses(scope, p, raw, sigmoid(graph, graph.op('Mul', raw, 2)));
  } else if (state.link === 'votes') {
    const total = rowSums(graph, sums);
    setClasses(
      scope,
      p,
      sums,
      graph.where(graph.op('Greater', total, 0), graph.op('Div', sums, total), 1 / state.numOutputs),
    );
  } else setClasses(scope, p, sums, softmax(graph, sums));
}

export const treeLowerings = [
  lowering(decisionTreeRegressor, regress),
  lowering(randomForestRegressor, regress),
  lowering(gbtRegressor, regress),
  lowering(decisionTreeClassifier, classify),
  lowering(randomForestClassifier, classify),
  lowering(gbtClassifier, classify),
];
