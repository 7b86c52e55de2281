import manifest from '../package.json' with { type: 'json' };

/** The version of Autopipe. All its packages share one. */
export const version: string = manifest.version;
