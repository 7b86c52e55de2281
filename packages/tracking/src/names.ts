// What may be a name. Both trackers follow the same rules, so that whatever is kept locally can be pushed.
import { AutopipeError } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import type { ModelStage } from './tracker.js';

const refuse = (what: string, name: string, rule: string): AutopipeError =>
  new AutopipeError('bad-param', `${quote(name)} cannot be ${what}: ${rule}.`);

export function checkModelName(name: string): void {
  if (name.length <= 255 && name === name.trim() && /^(?!\.+$)[^/\\:@\p{Cc}]+$/u.test(name)) return;
  throw refuse("a model's name", name, 'use 1 to 255 characters, with no / \\ : or @ and no space at either end');
}

export function checkAlias(alias: string): void {
  if (!/^[\w-]{1,255}$/.test(alias)) throw refuse('an alias', alias, 'use 1 to 255 letters, digits, _ and -');
  if (/^(?:latest|v\d+)$/i.test(alias)) throw refuse('an alias', alias, '"latest" and names like "v3" are reserved');
}

export function checkExperiment(name: string): void {
  if (name.trim() === '' || name.length > 500) throw refuse("an experiment's name", name, 'use 1 to 500 characters');
}

const stages: readonly ModelStage[] = ['None', 'Staging', 'Production', 'Archived'];

/** A stage by its name, in any case. */
export function stageNamed(name: string): ModelStage {
  const stage = stages.find((known) => known.toLowerCase() === name.toLowerCase());
  if (stage) return stage;
  throw refuse('a stage', name, `the stages are ${stages.join(', ')}, and an alias is written models:/NAME@alias`);
}

/** The stages that one version holds at a time. */
export const isHeld = (stage: ModelStage): boolean => stage === 'Staging' || stage === 'Production';

/** A path among a run's artifacts, which cannot leave their folder. */
export function checkArtifactPath(path: string): void {
  // Servers and proxies may decode a path once more than they should.
  const parts = path.replace(/%2e/gi, '.').split(/\/|%2f|%5c/i);
  if (!/^[a-z]:|[\\\p{Cc}]/iu.test(path) && parts.every((part) => !/^\.{0,2}$/.test(part))) return;
  const rule = 'it must be a relative path that stays in the run\'s folder, such as "plots/roc.svg"';
  throw new AutopipeError('bad-path', `${quote(path)} cannot be an artifact's path: ${rule}.`, { file: path });
}

export const changedParam = (key: string, before: string, after: string): AutopipeError =>
  new AutopipeError(
    'bad-param',
    `The param ${quote(key)} is ${quote(before)} in this run, and cannot become ${quote(after)}. Use a tag or a child run.`,
    { param: key },
  );

export const modelExists = (runId: string, path: string): AutopipeError =>
  new AutopipeError('exists', `Run ${runId} already has a model at ${quote(path)}. Log this one under another path.`);

export const noSuchRun = (runId: string, where: string): AutopipeError =>
  new AutopipeError('not-found', `There is no run ${quote(runId)} in ${where}. \`autopipe runs list\` shows the runs.`);

export const noSuchModel = (name: string, where: string): AutopipeError =>
  new AutopipeError(
    'not-found',
    `No model is registered as ${quote(name)} in ${where}. \`autopipe models list\` shows those that are.`,
  );
