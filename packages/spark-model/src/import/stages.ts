// Walks a saved model, through its pipelines and tuners, down to our fitted stages.
import { AutopipeError, featureStages, type Params, type Stage } from '@autopipe/core';
import { freeName, pairsOf, stageFromData, type FittedStage } from '@autopipe/core/internal';
import { linearStages, treeStages } from '@autopipe/learn';
import * as z from 'zod';
import { counterpartOf, counterparts } from '../saved/classes.js';
import { SavedFolder, type Files, type Metadata } from '../saved/folder.js';
import { SPARK_ML, stageFolder } from '../saved/stage.js';
import { count } from './cells.js';
import { importParams } from './params.js';
import { readState } from './states.js';

export interface SavedStages {
  readonly stages: FittedStage[];
  readonly sparkVersion: string;
  /** The widths that VectorSizeHint stages declare, by column. */
  readonly sizes: Map<string, number>;
}

interface Leaf {
  readonly folder: SavedFolder;
  readonly metadata: Metadata;
}

const kinds = [...featureStages, ...linearStages, ...treeStages];

/** PySpark's own writer gives a container its Python name. */
const PIPELINE = /^(org\.apache\.spark\.ml|pyspark\.ml\.pipeline)\.PipelineModel$/;
const TUNED = /^(org\.apache\.spark|pyspark)\.ml\.tuning\.(CrossValidator|TrainValidationSplit)Model$/;
const UNFITTED = /^(org\.apache\.spark|pyspark)\.ml\.(\w+\.)?(Pipeline|CrossValidator|TrainValidationSplit)$/;
const SIZE_HINT = `${SPARK_ML}feature.VectorSizeHint`;

async function leavesOf(folder: SavedFolder): Promise<Leaf[]> {
  const metadata = await folder.metadata();
  if (TUNED.test(metadata.class)) return leavesOf(folder.below('bestModel'));
  if (!PIPELINE.test(metadata.class)) return [{ folder, metadata }];
  const { stageUids } = folder.check(z.object({ stageUids: z.array(z.string()) }), metadata.paramMap, 'metadata');
  const stages = stageUids.map((uid, at) => leavesOf(folder.below(stageFolder(at, stageUids.length, uid))));
  return (await Promise.all(stages)).flat();
}

/** In Spark 2 it was a transformer, which took its width from the column's metadata. */
const isOldEncoder = (metadata: Metadata): boolean =>
  metadata.class === `${SPARK_ML}feature.OneHotEncoder` && metadata.sparkVersion.startsWith('2.');

const kindOf = (metadata: Metadata): string | undefined =>
  isOldEncoder(metadata) ? 'OneHotEncoder' : counterparts.find(({ model }) => model === metadata.class)?.kind;

function refuseUnknown(leaves: readonly Leaf[], file: string): void {
  const unknown = leaves
    .map((leaf) => leaf.metadata)
    .filter((metadata) => metadata.class !== SIZE_HINT && !kindOf(metadata));
  if (unknown.length === 0) return;
  const [{ class: first, uid }] = unknown;
  const classes = [...new Set(unknown.map((metadata) => metadata.class))].join(', ');
  const message =
    UNFITTED.test(first) || counterparts.some(({ estimator }) => estimator === first)
      ? `${file} holds a ${first} that is not fitted. Save the model that its fit returns.`
      : `${file} uses ${classes}, which Autopipe cannot run. Apply that step to the data, and save the pipeline without it.`;
  throw new AutopipeError('unsupported', message, { file, stage: uid });
}

/** How many categories an earlier stage marked a column with. */
function levelCount(name: string, earlier: readonly FittedStage[]): number | undefined {
  for (const { definition, params, fitted } of earlier) {
    const at = pairsOf(params).outputCols.indexOf(name);
    if (at >= 0 && definition.kind === 'Bucketizer') {
      return ((params.splitsArray ?? [params.splits]) as unknown[][])[at].length - 1;
    }
    if (at >= 0 && definition.kind === 'StringIndexer') {
      return (
        (fitted.state as { labelsArray: unknown[][] }).labelsArray[at].length + Number(params.handleInvalid === 'keep')
      );
    }
  }
  return undefined;
}

function oldEncoderState({ folder, metadata }: Leaf, params: Params, earlier: readonly FittedStage[]): unknown {
  const size = levelCount(String(params.inputCol), earlier);
  if (size !== undefined) return { categorySizes: Int32Array.of(size) };
  const message = `${folder.place} is Spark 2's OneHotEncoder with no indexer before it, so its width was not saved. Use OneHotEncoderEstimator.`;
  throw new AutopipeError('unsupported', message, { file: folder.place, stage: metadata.uid });
}

async function readLeaf(leaf: Leaf, earlier: readonly FittedStage[]): Promise<FittedStage> {
  const { folder, metadata } = leaf;
  const [{ definition }] = kinds.filter((one) => one.definition.kind === kindOf(metadata));
  const { kind } = definition;
  const id = freeName(metadata.uid, (name) => earlier.some((stage) => stage.id === name));
  try {
    const { params } = stageFromData({ kind, params: importParams(definition, metadata) }, kinds);
    const state = isOldEncoder(metadata)
      ? oldEncoderState(leaf, params, earlier)
      : await readState(kind, folder, metadata, params);
    return stageFromData({ kind, id, params, state }, kinds) as FittedStage;
  } catch (error) {
    if (!(error instanceof AutopipeError) || error.details.file !== undefined) throw error;
    throw new AutopipeError(error.code, `${folder.place}: ${error.message}`, {
      ...error.details,
      file: folder.place,
      stage: id,
    });
  }
}

export async function readFolderStages(root: SavedFolder): Promise<SavedStages> {
  const [{ sparkVersion }, leaves] = await Promise.all([root.metadata(), leavesOf(root)]);
  refuseUnknown(leaves, root.place);
  const saved: SavedStages = { stages: [], sparkVersion, sizes: new Map() };
  for (const leaf of leaves) {
    if (leaf.metadata.class === SIZE_HINT) {
      const hint = leaf.folder.check(
        z.object({ inputCol: z.string(), size: count }),
        leaf.metadata.paramMap,
        'metadata',
      );
      saved.sizes.set(hint.inputCol, hint.size);
    } else saved.stages.push(await readLeaf(leaf, saved.stages));
  }
  return saved;
}

/** The stages of any saved model. Each has Spark's uid as its id. */
export const readSavedStages = (files: Files): Promise<SavedStages> => readFolderStages(SavedFolder.of(files));

/** Our stage as it is, with what Spark learned for it. */
export async function readFittedStage(stage: Stage<unknown>, files: Files): Promise<FittedStage> {
  const { kind } = stage.definition;
  const { stages } = await readSavedStages(files);
  if (stages.length !== 1 || counterpartOf(stages[0].definition.kind)?.model !== counterpartOf(kind)?.model) {
    throw new AutopipeError('damaged-model', `What Spark saved is not a fitted ${kind}.`, { stage: stage.id ?? kind });
  }
  const [{ id, params, fitted }] = stages;
  const edges = (): Float64Array[] =>
    ((params.splitsArray ?? [params.splits]) as unknown[][]).map((splits) => Float64Array.from(splits, Number));
  return {
    ...stage,
    id: stage.id ?? id,
    fitted: kind === 'QuantileDiscretizer' ? { state: { splitsArray: edges() } } : fitted,
  };
}
