import type * as z from 'zod';
import { AutopipeError, quote } from '../errors.js';
import { suggest } from '../names.js';
import { option, phrase } from '../phrase.js';
import type { Params, Stage, StageData, StageDefinition, StageFactory, StageKind } from './contract.js';
import type { Ports } from './ports.js';
import { parseParams } from './schemas.js';

export function createStage<Given>(definition: StageDefinition, given: Given, id?: string): Stage<Given> {
  return { definition, id, given, params: parseParams(definition.params, given, definition.kind) as Params };
}

/** Defines a kind of stage. Its types, defaults, checks, saving, grids and reference all follow from the definition. */
export function defineStage<
  Schema extends z.ZodType,
  R extends Ports,
  W extends Ports,
  S = null,
  L extends Ports = Record<'none', undefined>,
>(typedDefinition: StageDefinition<Schema, S, R, W, L>): StageFactory<z.input<Schema>, z.output<Schema>, S> {
  const definition = typedDefinition as unknown as StageDefinition;
  const create = (params: z.input<Schema>, options?: { id?: string }): Stage<z.input<Schema>> =>
    createStage(definition, params, options?.id);
  return Object.assign(create, { definition });
}

/** The same stage, unfitted, with some params changed. */
export const withParams = <Given>(stage: Stage<Given>, changes: Partial<Given>): Stage<Given> =>
  createStage(stage.definition, { ...stage.given, ...changes }, stage.id);

/** A stage with its id settled. */
export type PlacedStage = Stage<unknown> & { readonly id: string };

/** A stage that is ready to transform. */
export type FittedStage = PlacedStage & { readonly fitted: { readonly state: unknown } };

/** A fitted stage keeps its defaults, so that a later change of default cannot change a saved model. */
export const stageToData = ({ definition: { kind }, id, given, params, fitted }: PlacedStage): StageData =>
  fitted ? { kind, id, params, state: fitted.state } : { kind, id, params: given as Params };

/** Checks plain data against the definition of its kind. */
export function stageFromData(data: Omit<StageData, 'id'> & { id?: string }, kinds: readonly StageKind[]): Stage {
  const definition = kinds.findLast((kind) => kind.definition.kind === data.kind)?.definition;
  if (!definition) {
    const known = kinds.map((kind) => kind.definition.kind);
    const message = `No stage of the kind ${quote(data.kind)} is known. ${suggest(data.kind, known)}`;
    throw new AutopipeError(
      'unknown-stage',
      phrase`${message} A stage of your own must be passed in ${option('stages')}.`,
      {
        stage: data.id,
      },
    );
  }
  const stage = createStage(definition, data.params, data.id);
  if (data.state === undefined) return stage;
  const checked = definition.state?.safeParse(data.state, { jitless: true });
  if (checked?.error) {
    const [{ path, message }] = checked.error.issues;
    const where = `The fitted state of ${data.kind} is not valid${path.length > 0 ? ` at ${path.join('.')}` : ''}`;
    throw new AutopipeError('damaged-model', `${where}: ${message}.`, { stage: data.id });
  }
  // The checked copy is not used: lookup tables are remembered by the identity of the state.
  return { ...stage, fitted: { state: data.state } };
}
