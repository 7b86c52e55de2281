// Fits whole pipelines on the rows in memory.
import type { FitOptions, Notice } from '@autopipe/core';
import { mergeNotices } from '@autopipe/core/internal';
import {
  fittedBefore,
  leftOutNotices,
  predictOutOfFold,
  type FoldPredictions,
  type Split,
} from '@autopipe/tuning/internal';
import type { Deadline } from '../../search/deadline.js';
import type { PipelineFitter } from '../backend.js';
import { foldCount, foldSplits, takeKeys } from '../partition.js';
import { fitOptions, type Table } from '../table.js';

/** The predictions that are kept of each fold, for the threshold and the ranges. It bounds a large grid's memory. */
const KEPT_PREDICTIONS = 20_000;

export function localPipelines(table: Table): PipelineFitter {
  const { settings, split, training, frame } = table;
  const notices: Notice[] = [];
  const onNotice = (notice: Notice): void => void notices.push(notice);
  let known: Split[] | undefined;

  function splits(): Split[] {
    if (settings.folds === 0) return [];
    if (known) return known;
    const keys = split ? takeKeys(table.keys(), split.train) : table.keys();
    known = foldSplits(keys, foldCount(keys, settings), settings.seed);
    return known;
  }

  const until = <T>(deadline: Deadline, work: (options: FitOptions) => Promise<T>): Promise<T | undefined> =>
    deadline.within(settings.signal, (signal, check) => {
      const onProgress: FitOptions['onProgress'] = (progress) => {
        check();
        settings.onProgress?.(progress);
      };
      return work({ ...fitOptions(settings), signal, onProgress, onNotice });
    });

  return {
    folds: () => ({ count: splits().length, rows: training.numRows }),
    async validate(pipelines, folds, deadline) {
      const chosen = folds.map((fold) => splits()[fold]);
      const kept = {
        weightCol: settings.weight,
        maxRows: KEPT_PREDICTIONS,
        scoring: table.scoring,
      };
      const done: FoldPredictions[][] = [];
      notices.push(...fittedBefore(pipelines[0]));
      // Under a budget they run in growing batches, so that some finish.
      while (done.length < pipelines.length) {
        const batch = pipelines.slice(done.length, deadline.isSet ? 2 * done.length + 1 : undefined);
        const made = await until(deadline, (options) =>
          predictOutOfFold(batch, training, chosen, { ...options, ...kept }),
        );
        if (!made) break;
        if (done.length === 0) notices.push(...leftOutNotices(made[0]));
        done.push(...made);
      }
      return done;
    },
    fit(pipeline, part, deadline) {
      const earlier = notices.length;
      return until(deadline, async (options) => {
        const model = await pipeline.fit(part === 'all' ? frame : training, options);
        // The last fit has met every row, so its counts replace those of the fit before.
        const said = notices.splice(earlier);
        const stale = (notice: Notice): boolean =>
          said.some(({ code, column }) => code === notice.code && column === notice.column);
        notices.splice(0, Infinity, ...notices.filter((notice) => !stale(notice)), ...said);
        return model;
      });
    },
    notices: () => mergeNotices(notices),
  };
}
