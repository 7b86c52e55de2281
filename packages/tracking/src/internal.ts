// Shared between Autopipe's own packages. It is not public: any release may change it.
export { notRegistered } from './failover.js';
export { clusterDatasetName, type ClusterCatalog } from './lineage/naming.js';
export { LocalTracker } from './local/tracker.js';
export { boosterFileIn, flavorsOf, modelFolder } from './mlflow/model-folder.js';
export { MODEL_FILE } from './model-file.js';
export { isModelUri, parseModelUri, pinModelUri, versionUri } from './model-uri.js';
export { checkExperiment, checkModelName } from './names.js';
export { hasCode, warn } from './outcomes.js';
export { promote, type GateResult, type Promotion, type PromotionTarget } from './promotion.js';
export { copyRuns, type PushedRun } from './push.js';
export { redact } from './secrets.js';
export { tagNames } from './tags.js';
