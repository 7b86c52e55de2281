export { profileFrame } from './profile-frame.js';
export { profile } from './profile.js';
export type { Alert, ColumnProfile, Profile, ProfileOptions, ProfileValue, TargetProfile } from './types.js';
