export { driftHtml } from './drift.js';
export { evaluationHtml } from './evaluation.js';
export type { ReportOptions } from './page.js';
export { profileHtml } from './profile.js';
export { trainingHtml } from './training.js';
