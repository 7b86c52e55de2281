import { accuracy, accuracyBest } from '../accuracy/accuracy.js';
import { automatic, budget } from '../accuracy/effort.js';
import type { Job } from '../compare.js';
import { fileJobs } from './files.js';
import { moreColumns, moreRows } from './growth.js';
import { http } from './http.js';
import { kafka } from './kafka.js';
import { importedRow } from './onnx.js';
import { csv, profile } from './reading.js';
import { rides } from './rides.js';
import { batch, cold, ridesRow, row } from './scoring.js';
import { boosting, classes, explain, forest, real, wide } from './trees.js';

/** In the order in which they run. */
export const jobs: readonly Job[] = [
  csv,
  profile,
  boosting,
  wide,
  classes,
  real,
  forest,
  rides,
  ...fileJobs,
  batch,
  row,
  ridesRow,
  explain,
  importedRow,
  cold,
  http,
  kafka,
  moreRows,
  moreColumns,
  accuracy,
  accuracyBest,
  automatic,
  budget,
];
