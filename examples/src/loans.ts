// Profiles loan applications, selects columns, and shows what balancing the classes does to recall.
import {
  autoPipeline,
  classDistribution,
  classWeights,
  evaluate,
  overSampler,
  pipeline,
  profile,
  profileFrame,
  randomForestClassifier,
  readTable,
  selectColumns,
  smote,
  underSampler,
  type PipelinePart,
} from '@autopipe/sdk';

const loans = await readTable('examples/data/loans.csv');
const [training, test] = loans.randomSplit([0.7, 0.3], 42);

const facts = profile(training, { target: 'Approved' });
profileFrame(facts).select('name', 'colType', 'compRatio', 'nbDistinctValues').sort('compRatio').show();

const selection = selectColumns(facts);
for (const { message } of selection.dropped) console.log(message);
console.log(`The classes stand ${classDistribution(training, 'Approved').ratio.toFixed(1)} to 1.`);

const forest = randomForestClassifier({ numTrees: 50 });
const ways: Record<string, PipelinePart[]> = {
  none: [forest],
  weights: [classWeights({ outputCol: 'weight' }), randomForestClassifier({ numTrees: 50, weightCol: 'weight' })],
  over: [overSampler({}), forest],
  under: [underSampler({}), forest],
  smote: [smote({}), forest],
};

for (const [name, stages] of Object.entries(ways)) {
  const model = await pipeline([autoPipeline(selection), ...stages]).fit(training, { seed: 42 });
  const approved = evaluate(model, test).classes?.find((one) => one.name === 'yes');
  if (approved) {
    console.log(`${name}: recall ${approved.recall.toFixed(3)}, precision ${approved.precision.toFixed(3)}`);
  }
}
