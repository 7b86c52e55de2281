export { profileFrame } from './profile-frame.js';
export { profile } from './profile.js';
export { profileBatches, type ProfileBatchesOptions } from './stream/profile-batches.js';
export type { Alert, ColumnProfile, Profile, ProfileOptions, ProfileValue, TargetProfile } from './types.js';

export { withBaseline, type BaselineOptions } from './drift/model-baseline.js';
export { drift, type DriftOptions } from './drift/drift.js';
export type { ColumnDrift, DriftReport } from './drift/types.js';
