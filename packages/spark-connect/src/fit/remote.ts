import type { DataType, InputField } from '@autopipe/core';
import type { FittedStage } from '@autopipe/core/internal';
import type { Scratch } from '../table/files.js';
import type { Session } from '../transport/session.js';
import type { CachedModel } from './cached-model.js';

/** What every fit of one job shares. */
export interface FitContext {
  readonly session: Session;
  readonly scratch: Scratch;
  /** The data's own columns. */
  readonly fields: readonly InputField[];
  readonly seed: number;
}

/** The rows that a stage is fitted on, and the type of every column of its pipeline. */
export interface StageContext extends FitContext {
  readonly view: string;
  readonly types: ReadonlyMap<string, DataType>;
}

/** A fitted stage that lives on the cluster. It takes a view's name, and gives that of a view with its outputs added. */
export interface RemoteStage {
  transform(view: string): Promise<string>;
  /** Takes the place of `transform` on the rows that it was fitted on. */
  transformTraining?(view: string): Promise<string>;
  /** The same stage, to run here. */
  fetch(): Promise<FittedStage>;
  /** What it holds in the server's cache. */
  readonly models?: readonly CachedModel[];
}
