// Rewrites the index that TypeDoc wrote, which is by kind and alphabet, so that it is by task.
import { readFileSync, writeFileSync } from 'node:fs';
import * as sdk from '@autopipe/sdk';

const INDEX = 'generated/api/index.md';

const stageNames = Object.keys(sdk).filter((name) => sdk.allStages.includes(sdk[name]));

/** In each task, what most programs need comes first. */
const tasks = {
  'The main functions': 'readTable train Model saveModel loadModel evaluate explain drift',
  'Read and write tables': 'Frame scanTable writeTable',
  'Profile a table': 'profile profileTable profileBatches profileFrame classDistribution',
  'Train and score whole tables': 'trainTable predictTable fitTable',
  'Look into a model': 'contributions scanContributions permutationImportance trainingRecord listSlots',
  'Change a model': 'withThreshold withBaseline',
  'Write a report': 'trainingHtml profileHtml evaluationHtml driftHtml',
  'Serve and stream': 'followModel scoreStream scoreJsonLines streamKafka',
  'Exchange models': 'exportModel importModel',
  'Track runs and versions': `trackTraining withRun logParam logMetric logModel logArtifact logDataset activeRun
    registerModel promoteModel resolveModelUri loadFeatureSet defaultTracker localTracker mlflowTracker pushRuns
    withLineage`,
  'Build a pipeline': `pipeline Pipeline col lit when selectColumns autoPipeline validatePipeline parsePipelineFile
    pipelineFileSchema`,
  'Tune a pipeline': `crossValidator trainValidationSplit paramGrid regressionEvaluator binaryClassificationEvaluator
    multiclassClassificationEvaluator tuneThreshold permutationTest isLargerBetter`,
  Stages: stageNames.join(' '),
  'Define a stage': `defineStage column columns numeric text scalar vector typed doubleColumn denseVector columnFrom
    isValid float64Array int32Array`,
  'Lists of stages': 'allStages featureStages linearStages treeStages neuralStages tuningStages autoStages',
  Errors: 'AutopipeError IncompleteTrainingError',
};

const rows = readFileSync(INDEX, 'utf8').matchAll(/^\| \[(\w+)]\(.*$/gm);
const unplaced = new Map([...rows].map(([row, name]) => [name, row]));

function section(title, names) {
  const table = names.map((name) => {
    const row = unplaced.get(name);
    if (!row) throw new Error(`"${name}" is listed twice in api-index.js, or the SDK does not export it.`);
    unplaced.delete(name);
    return row;
  });
  return [`## ${title}\n`, '| Name | Description |', '|---|---|', ...table].join('\n');
}

const sections = Object.entries(tasks).map(([title, names]) => section(title, names.split(/\s+/)));
const values = [...unplaced.keys()].filter((name) => name in sdk);
if (values.length > 0) throw new Error(`Give ${values.join(', ')} a task in api-index.js.`);

const opening = `# API

All of these come from \`@autopipe/sdk\`. The guides cover the other imports: [\`@autopipe/sdk/score\`](../../recipes/browser.md),
[\`@autopipe/sdk/arrow\`](../../guide/formats.md) and [\`@autopipe/server\`](../../guide/serve.md#from-code).`;
writeFileSync(INDEX, `${[opening, ...sections, section('Types', [...unplaced.keys()].sort())].join('\n\n')}\n`);
