// What batch scoring needs to send lineage. It is a file of its own so that scoring loads it only then.
export { withLineage } from '@autopipe/tracking';
export { resolveModelUri } from './tracking-models.js';
