export { driftReport } from './drift.js';
export { evaluationReport } from './evaluation.js';
export type { ReportOptions } from './page.js';
export { profileReport } from './profile.js';
export { trainingReport } from './training.js';
