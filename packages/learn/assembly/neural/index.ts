// The kernels of the neural network. All numbers are f32. src/neural/kernel.ts is the host's view of them.
export { adamStep, follow } from './adam';
export { activate, chordSlopes, multiplyEach } from './activation';
export { combineRows, embed, embedBackward } from './embedding';
export { multiply, sumRows, transpose } from './matrix';
