// The back end for a table in memory.
import { Frame } from '@autopipe/core';
import { describeInputs, inTurns, mapSteps, takeColumn, takeDoubles, type Steps } from '@autopipe/core/internal';
import type { Profile } from '@autopipe/profile';
import { quickProfileInSteps } from '@autopipe/profile/internal';
import { chooseColumnsInSteps } from '../../columns/choose.js';
import { checkLearner, refitModel, searchModels } from '../../search/index.js';
import type { Backend, ChosenColumns, LabelledRows, Selection, SplitTable, Target } from '../backend.js';
import type { Settings } from '../options.js';
import { clustersOf, takeKeys } from '../partition.js';
import type { Table } from '../table.js';
import { givenTask } from '../target.js';
import { weightedRows, type WeightedRows } from '../weights.js';
import { findFeatureFreaks } from './freaks.js';
import { withCopiesMerged } from './merge-copies.js';
import { localPipelines } from './pipelines.js';
import { prepareRows, type Preparation } from './prepare.js';
import { splitRows, type SplitRows } from './split.js';
import { readTargetColumn, type TargetColumn } from './target-column.js';

/** Each class costs a tree a round, and a row and a column of the confusion matrix. */
const MAX_CLASSES = 1000;

/** From this share of the rows on, copies would make the search think that it has far more evidence than it has. */
const MANY_COPIES = 1 / 3;

function* takeRows(frame: Frame, rows: Int32Array): Steps<Frame> {
  const columns = yield* mapSteps(frame.data, ([name, column]) => [name, takeColumn(column, rows)] as const);
  return new Frame(columns, rows.length);
}

function* tableOf(rows: SplitRows, frame: Frame, target: Target, settings: Settings): Steps<Table> {
  const { label, weight, keys, split } = rows;
  const { task, classes, metric, scoring, objective } = target;
  return {
    settings,
    metric,
    scoring,
    objective,
    target: { task, classes, label, column: frame.column(settings.target) },
    frame,
    split,
    training: split ? yield* takeRows(frame, split.train) : frame,
    trainingLabel: split ? takeDoubles(label, split.train) : label,
    weight,
    trainingWeight: weight && split ? takeDoubles(weight, split.train) : weight,
    keys: () => keys,
  };
}

/** `groups` are those of the training rows. */
function* automaticColumns(
  table: Table,
  { groups, ...rows }: SplitRows & Pick<LabelledRows, 'groups'>,
  profile: Profile,
  { attach }: Preparation,
): Steps<ChosenColumns> {
  const { settings, target } = table;
  checkLearner(settings, target.task);
  // A model reads a placeholder as a gap in its inputs, which the user's own stages have been given as they are.
  const keepOutliers = settings.keepOutliers || settings.prepare.length > 0;
  const { features, dropped, columns, alerts, read } = yield* chooseColumnsInSteps({
    frame: table.training,
    label: table.trainingLabel,
    classes: target.classes.map(({ name }) => name),
    profile,
    groups,
    settings: { ...settings, keepOutliers },
  });
  const isUsed = (name: string | undefined): boolean => features.some((feature) => feature.name === name);
  const whole = { ...table, frame: read(table.frame), training: read(table.training) };
  const asRead = (rows.copies ?? 0) >= MANY_COPIES * table.frame.numRows ? withCopiesMerged(whole) : whole;
  const quantities = features.filter(({ role, levels }) => role === 'number' && !levels).map(({ name }) => name);
  const gapsOf = (name: string): readonly number[] =>
    features.find((feature) => feature.name === name)?.placeholders ?? [];
  return {
    columns,
    dropped,
    alerts: [...rows.typeAlerts.filter(({ column }) => isUsed(column)), ...alerts],
    freaks: () =>
      inTurns(findFeatureFreaks(table.frame.select(...quantities), rows.sourceRows, gapsOf), settings.signal),
    async search(deadline): Promise<Selection> {
      const found = await searchModels(asRead, features, deadline);
      return {
        async refit(until) {
          const { model, tested, outOfFoldRows, ...rest } = await refitModel(asRead, found, until);
          return {
            ...rest,
            model: attach(model),
            tested: tested && attach(tested),
            outOfFoldFrame: outOfFoldRows && asRead.frame.take(outOfFoldRows),
            isCalibrated: rest.outOfFold !== undefined,
          };
        },
      };
    },
  };
}

async function splitTable(
  given: WeightedRows,
  column: TargetColumn,
  target: Target,
  share: number,
  settings: Settings,
): Promise<SplitTable> {
  const rows = await splitRows(given, column, target, share, settings);
  const { label, weight, keys, split } = rows;
  const preparation = await prepareRows(rows.frame, split?.train, settings);
  const table = await inTurns(tableOf(rows, preparation.frame, target, settings), settings.signal);
  const { frame, training } = table;
  const profile = await inTurns(quickProfileInSteps(training), settings.signal);
  const groups = keys.groups && (split ? takeKeys(keys, split.train) : keys).groups;
  const heldOut = split?.validation ?? new Int32Array();
  const parts: Record<Parameters<SplitTable['sample']>[0], () => LabelledRows> = {
    training: () => ({ frame: training, label: table.trainingLabel, weight: table.trainingWeight, groups }),
    holdout: () => ({
      frame: frame.take(heldOut),
      label: takeDoubles(label, heldOut),
      weight: weight && takeDoubles(weight, heldOut),
    }),
    all: () => ({ frame, label, weight }),
  };
  return {
    rows: { used: frame.numRows, training: training.numRows, holdout: heldOut.length },
    given: given.frame,
    profile,
    copies: rows.copies,
    targetFreaks: rows.targetFreaks,
    setAside: rows.setAside,
    alerts: [],
    sample: (part) => Promise.resolve(parts[part]()),
    holdoutClusters: () => clustersOf(takeKeys(keys, heldOut)),
    chooseColumns: () => inTurns(automaticColumns(table, { ...rows, groups }, profile, preparation), settings.signal),
    pipelines: localPipelines(table),
  };
}

export function localBackend(frame: Frame, settings: Settings): Backend {
  const weighted = weightedRows(frame, settings.weight);
  const column = readTargetColumn(weighted, settings.target, givenTask(settings));
  return {
    fields: describeInputs(weighted.frame),
    maxClasses: MAX_CLASSES,
    summarizeTarget: () => Promise.resolve(column.summary),
    split: (target, share) => splitTable(weighted, column, target, share, settings),
  };
}
