// The kernels that grow trees. src/trees/training/kernel.ts is the host's view of them.
import { gradientUnit, hessianUnit } from './job';
import { countOf, intAt, nodeAt } from './records';
import { scoreUnit } from './search';

export * from './job';
export {
  classResiduals,
  differences,
  logisticResiduals,
  quantize,
  softmax,
  startSample,
  takeAll,
  takeSample,
} from './gradients';
export { applyTree } from './apply';
export { growTree } from './grow';
export { transposeCodes } from './histogram';
export { meet } from './team';

export function nodeChild(id: i32): i32 {
  return nodeAt(id).child;
}

export function nodeFeature(id: i32): i32 {
  return nodeAt(id).feature;
}

export function nodeCut(id: i32): i32 {
  return nodeAt(id).cut;
}

export function nodeMissingLeft(id: i32): i32 {
  return nodeAt(id).missingLeft;
}

export function nodeMemberCount(id: i32): i32 {
  return nodeAt(id).memberCount;
}

export function nodeGain(id: i32): f64 {
  return nodeAt(id).gain * scoreUnit();
}

export function nodeStart(id: i32): i32 {
  return nodeAt(id).start;
}

export function nodeEnd(id: i32): i32 {
  return nodeAt(id).end;
}

export function nodeRows(id: i32): i32 {
  return countOf(nodeAt(id).packed);
}

export function nodeResidual(id: i32): f64 {
  return f64(nodeAt(id).gradient) * gradientUnit;
}

export function nodeHessian(id: i32): f64 {
  return f64(nodeAt(id).packed) * hessianUnit;
}

export function nodeMember(id: i32, at: i32): i32 {
  return intAt(nodeAt(id).members, at);
}

export function setNodeValue(id: i32, value: f64): void {
  nodeAt(id).value = value;
}
