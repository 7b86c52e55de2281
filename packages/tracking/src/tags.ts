/** The tags that Autopipe itself sets. They are stored, so they never change. */
export const tagNames = {
  version: 'autopipe.version',
  /** Why a run failed. */
  error: 'autopipe.error',
  /** On a model version: `model`, or `features` for a pipeline that only prepares features. */
  kind: 'autopipe.kind',
  /** Followed by a feature set's name; the value is the version that was used. */
  featureSet: 'autopipe.features.',
  /** On a server's run: the local run that it was pushed from. */
  pushedFrom: 'autopipe.pushedFrom',
  /** On a local run: its copy on a server, as `SERVER ID`. */
  pushedTo: 'autopipe.pushedTo',
  /** On a local run: a copy that may be incomplete, as `SERVER ID`. The next push carries on with it. */
  partlyOn: 'autopipe.partlyOn',
} as const;
