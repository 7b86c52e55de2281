// The `MLmodel` file of an MLflow folder.
import { AutopipeError, type ColumnTypes, type DataType } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import { parse } from 'yaml';
import * as z from 'zod';
import type { SavedFolder } from '../saved/folder.js';

const manifest = z.object({
  flavors: z.looseObject({ spark: z.object({ model_data: z.string().default('sparkml') }).optional() }),
  signature: z.object({ inputs: z.string().nullish() }).nullish(),
});

const columns = z.array(z.object({ name: z.unknown().optional(), type: z.string().optional() }));

const dataTypes = new Map<string | undefined, DataType>([
  ['integer', 'int32'],
  ['long', 'int64'],
  ['float', 'double'],
  ['double', 'double'],
  ['boolean', 'boolean'],
  ['string', 'string'],
  ['sparkml_vector', 'vector'],
]);

/** The Spark model inside, and the types that the signature gives its columns. */
export async function openMlflow(folder: SavedFolder): Promise<{ folder: SavedFolder; types: ColumnTypes }> {
  function parsed(text: string): unknown {
    try {
      return parse(text);
    } catch (error) {
      throw folder.damaged(`MLmodel cannot be read (${messageOf(error).split('\n')[0]}).`, error);
    }
  }
  const { flavors, signature } = folder.check(
    manifest,
    parsed(new TextDecoder().decode(await folder.read('MLmodel'))),
    'MLmodel',
  );
  if (!flavors.spark) {
    const message = `${folder.place} is an MLflow model with the flavors ${Object.keys(flavors).join(', ')}. Only the spark flavor can be read.`;
    throw new AutopipeError('unsupported', message, { file: folder.place });
  }
  const types = folder.check(columns, parsed(signature?.inputs ?? '[]'), 'signature').flatMap(({ name, type }) => {
    const known = dataTypes.get(type);
    return typeof name === 'string' && known ? [[name, known] as const] : [];
  });
  return {
    folder: folder.below(flavors.spark.model_data.replace(/^\.\/|\/+$/g, '')),
    types: Object.fromEntries(types),
  };
}
