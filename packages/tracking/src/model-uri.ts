import { AutopipeError } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import { checkArtifactPath, stageNamed } from './names.js';
import type { ModelVersion, Tracker, VersionSelector } from './tracker.js';

export type ModelReference =
  | { readonly kind: 'run'; readonly runId: string; readonly path: string }
  | { readonly kind: 'version'; readonly name: string; readonly selector: VersionSelector }
  /** MLflow 3 gives each logged model an id of its own. */
  | { readonly kind: 'logged'; readonly modelId: string };

export const isModelUri = (uri: string): boolean => /^(?:runs|models):\//.test(uri);

export const versionUri = ({ name, version }: Pick<ModelVersion, 'name' | 'version'>): string =>
  `models:/${name}/${version}`;

function selectorOf(text: string): VersionSelector {
  if (/^\d+$/.test(text)) return Number(text);
  return text.toLowerCase() === 'latest' ? 'latest' : { stage: stageNamed(text) };
}

export function parseModelUri(uri: string): ModelReference {
  const text = uri.replace(/\/+$/, '');
  const run = /^runs:\/([\w-]+)\/(.+)$/s.exec(text);
  if (run) {
    checkArtifactPath(run[2]);
    return { kind: 'run', runId: run[1], path: run[2] };
  }
  const version = /^models:\/([^/]+)\/([^/]+)$/.exec(text);
  if (version) return { kind: 'version', name: version[1], selector: selectorOf(version[2]) };
  const alias = /^models:\/([^/]+)@([^/@]+)$/.exec(text);
  if (alias) {
    const selector = alias[2].toLowerCase() === 'latest' ? 'latest' : { alias: alias[2] };
    return { kind: 'version', name: alias[1], selector };
  }
  const logged = /^models:\/(m-[0-9a-f]{32})$/.exec(text);
  if (logged) return { kind: 'logged', modelId: logged[1] };
  const forms = 'runs:/ID/model, models:/NAME/3, models:/NAME/latest, models:/NAME/Production or models:/NAME@alias';
  throw new AutopipeError('bad-param', `${quote(uri)} does not name a model. Write ${forms}.`);
}

function describe(selector: VersionSelector): string {
  if (typeof selector === 'number') return `version ${selector}`;
  if (selector === 'latest') return 'versions';
  return 'alias' in selector ? `version with the alias ${quote(selector.alias)}` : `version in ${selector.stage}`;
}

/** As `findVersion`, but there must be one. */
export async function getVersion(
  tracker: Pick<Tracker, 'findVersion'>,
  name: string,
  selector: VersionSelector,
): Promise<ModelVersion> {
  const version = await tracker.findVersion(name, selector);
  if (version) return version;
  const message = `The model ${quote(name)} has no ${describe(selector)}. \`autopipe models list\` shows what it has.`;
  throw new AutopipeError('not-found', message);
}

/** The URI of the version that an alias, a stage or `latest` points at now. Any other URI stays as it is. */
export async function pinModelUri(tracker: Tracker, uri: string): Promise<string> {
  const reference = isModelUri(uri) ? parseModelUri(uri) : undefined;
  if (reference?.kind !== 'version' || typeof reference.selector === 'number') return uri;
  return versionUri(await getVersion(tracker, reference.name, reference.selector));
}
