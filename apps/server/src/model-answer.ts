import type { ModelFacts } from '@autopipe/sdk/internal/serving';
import type { Limits } from './options.js';

/** What `/model` answers. */
export interface ModelAnswer extends ModelFacts {
  /** The URI that is followed, and the one that it stands for now. */
  readonly source?: string;
  readonly uri?: string;
  readonly loadedAt: string;
  readonly reloadError?: string;
  readonly drift: boolean;
  readonly limits: Limits;
}
