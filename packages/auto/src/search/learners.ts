export { learnerStage } from '../learners/index.js';
export { modelKinds } from './refit/fits.js';
export { balancer } from './validation/balancing.js';
