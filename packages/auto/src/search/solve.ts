export { solveSymmetric } from './blending/solve.js';
