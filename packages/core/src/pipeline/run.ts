import type { Frame } from '../frame/frame.js';
import { rowsWhere } from '../frame/take.js';
import { Tally, type Notice } from '../notices.js';
import { bindStage } from '../stage/bind.js';
import type { FitContext } from '../stage/contract.js';
import type { FittedStage } from '../stage/define.js';

/** A frame on its way through fitted stages. */
export interface Flow {
  readonly frame: Frame;
  /** For each row, its place in the frame that went in. Absent while no row has been dropped. */
  readonly origins?: Int32Array;
  readonly tallies: readonly Tally[];
}

export const startFlow = (frame: Frame): Flow => ({ frame, tallies: [] });

export const flowNotices = (flow: Flow): Notice[] => Tally.notices(flow.tallies);

/** One stage over a whole batch. `firstRow` is how many rows of the user's data came before the batch. */
export function applyStage(
  stage: FittedStage,
  flow: Flow,
  options: { training?: FitContext; firstRow?: number } = {},
): Flow {
  const { origins } = flow;
  const tally = new Tally();
  let skipped: Uint8Array | undefined;
  const frame = bindStage(
    stage,
    flow.frame,
    {
      tally,
      replays: false,
      fill: (loop) => loop?.(),
      skip(row) {
        skipped ??= new Uint8Array(flow.frame.numRows);
        if (skipped[row]) return false;
        skipped[row] = 1;
        return true;
      },
      rowNumber: (row) => (origins ? origins[row] : row) + (options.firstRow ?? 0) + 1,
    },
    options.training,
  );
  const tallies = [...flow.tallies, tally];
  if (!skipped) return { frame, origins, tallies };
  const kept = rowsWhere(frame.numRows, (row) => skipped?.[row] === 0);
  return { frame: frame.take(kept), origins: origins ? kept.map((row) => origins[row]) : kept, tallies };
}

export const runStages = (stages: readonly FittedStage[], frame: Frame, firstRow = 0): Flow =>
  stages.reduce((flow, stage) => applyStage(stage, flow, { firstRow }), startFlow(frame));
