import { AutopipeError } from '@autopipe/core';
import { getVersion } from './model-uri.js';
import { checkAlias, isHeld, stageNamed } from './names.js';
import type { ModelVersion, Tracker } from './tracker.js';

/** What a version is promoted to: one of the two. */
export interface PromotionTarget {
  /** The alias to give, such as `champion`. */
  readonly alias?: string;
  /** Staging, Production, Archived or None. */
  readonly stage?: string;
}

export interface GateResult {
  readonly passed: boolean;
  readonly metric: string;
  readonly score: number;
  /** Absent when no other version holds the alias or stage. */
  readonly holderScore?: number;
  readonly message: string;
}

export interface Promotion {
  /** False if the gate failed, and then nothing has changed. */
  readonly promoted: boolean;
  readonly name: string;
  readonly version: number;
  /** The URI of the alias or stage. */
  readonly uri: string;
  /** The version that held it before. */
  readonly holder?: number;
  readonly gate?: GateResult;
}

export type Judge = (candidate: ModelVersion, holder: ModelVersion | undefined) => Promise<GateResult>;

export async function promote(
  tracker: Tracker,
  name: string,
  { version, alias, stage }: PromotionTarget & { readonly version?: number },
  judge?: Judge,
): Promise<Promotion> {
  if ((alias === undefined) === (stage === undefined)) {
    throw new AutopipeError(
      'bad-param',
      'Promote to either an alias, such as champion, or a stage, such as Production.',
    );
  }
  if (alias !== undefined) checkAlias(alias);
  const target = alias === undefined ? { stage: stageNamed(stage ?? '') } : { alias };
  const hasHolder = target.stage === undefined || isHeld(target.stage);
  const findHolder = async (): Promise<ModelVersion | undefined> =>
    hasHolder ? tracker.findVersion(name, target) : undefined;
  const candidate = await getVersion(tracker, name, version ?? 'latest');

  let holder = await findHolder();
  let gate: GateResult | undefined;
  while (judge) {
    gate = await judge(candidate, holder?.version === candidate.version ? undefined : holder);
    // Judging takes time. If another promotion came first, its winner is the one to beat.
    const judged = holder;
    holder = await findHolder();
    if (holder?.version === judged?.version) break;
  }
  const promoted = gate?.passed ?? true;
  if (promoted) {
    await (target.stage === undefined
      ? tracker.setAlias(name, target.alias, candidate.version)
      : tracker.setStage(name, candidate.version, target.stage));
  }
  const uri = `models:/${name}${target.stage === undefined ? `@${target.alias}` : `/${target.stage}`}`;
  return {
    promoted,
    name,
    version: candidate.version,
    uri,
    ...(holder && { holder: holder.version }),
    ...(gate && { gate }),
  };
}
