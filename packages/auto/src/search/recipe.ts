export type { Feature } from '../columns/feature.js';
