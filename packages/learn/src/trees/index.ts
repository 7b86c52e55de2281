export {
  decisionTreeClassifier,
  decisionTreeRegressor,
  gbtClassifier,
  gbtRegressor,
  randomForestClassifier,
  randomForestRegressor,
  treeStages,
} from './stages.js';
