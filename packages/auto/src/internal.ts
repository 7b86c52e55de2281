// Shared between Autopipe's own packages. It is not public: any release may change it.
export { missedClassAlert, tooGoodAlert } from './checks/results.js';
export { microsecondsPerRow } from './report/cost.js';
export { verdictOn as verdictOnFigures } from './report/verdict.js';
export * from './report/wording.js';
export { thresholdMetric } from './search/head.js';
export { balancer, learnerStage } from './search/learners.js';
export { learnerOf, nameOf, pipelineTask, prepared, settingsOf, treatments } from './train/given-pipeline.js';
export { badOption, settle, type Settings } from './train/options.js';
export { assumption, checkTask, classAlerts, orderClasses } from './train/target.js';
