// Traces a label back through stages that are not yet fitted.
import type { Stage } from '@autopipe/core';
import { readPorts, writtenNames } from '@autopipe/core/internal';

/** The data's own columns that `name` is worked out from, going back only through the stages that `passes` accepts. */
export function sourceColumns(
  stages: readonly Stage<unknown>[],
  name: string,
  passes: (stage: Stage<unknown>) => boolean = () => true,
): string[] {
  const at = stages.findLastIndex((stage) => writtenNames(stage).includes(name));
  if (at < 0) return [name];
  const stage = stages[at];
  if (!passes(stage)) return [];
  const read = readPorts(stage).map((port) => port.name);
  const own = stage.definition.narrow ? [read[writtenNames(stage).indexOf(name)]] : read;
  return [...new Set(own.flatMap((source) => sourceColumns(stages.slice(0, at), source, passes)))];
}

/** The data's column whose values are the label's classes, if there is one. */
export const classColumnOf = (stages: readonly Stage<unknown>[], labelCol: string): string | undefined =>
  sourceColumns(stages, labelCol, (stage) => stage.definition.kind === 'StringIndexer').at(0);
