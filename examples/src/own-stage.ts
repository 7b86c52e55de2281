// Tunes, saves and reloads a pipeline that holds a stage of your own.
import {
  allStages,
  crossValidator,
  linearRegression,
  Model,
  paramGrid,
  pipeline,
  readTable,
  regressionEvaluator,
  vectorAssembler,
} from '@autopipe/sdk';
import { capper } from './capper.js';

const cap = capper({ inputCol: 'distanceKm', outputCol: 'capped' }, { id: 'cap' });
const { bestModel, bestParams } = await crossValidator({
  estimator: pipeline([
    cap,
    vectorAssembler({ inputCols: ['capped'], outputCol: 'features' }),
    linearRegression({ labelCol: 'price' }),
  ]),
  estimatorParamMaps: paramGrid(cap, { quantile: [0.5, 0.9, 1] }),
  evaluator: regressionEvaluator({ labelCol: 'price' }),
}).fit(await readTable('examples/data/rides.csv'));
console.log(`best: ${JSON.stringify(bestParams)}`);

// There is no global registry, so loading is told about the stage.
const reloaded = Model.fromBytes(bestModel.toBytes(), [...allStages, capper]);
console.log('reloaded:', reloaded.predict({ distanceKm: 10 }));
