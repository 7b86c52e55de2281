// Messages that advise an option. They name it as the SDK does, and keep it apart so that an app can spell it its way.

/** An option that a message mentions. `key` is for options that map a column to a value, such as `types`. */
export interface OptionMention {
  readonly option: string;
  readonly value?: string | number | boolean;
  readonly key?: string;
  /** Whether the option takes a list, of which `value` is one entry. */
  readonly repeats?: boolean;
}

/** A message in pieces: text, and the options that it mentions. */
export type Phrase = readonly (string | OptionMention)[];

/** Anything that carries a message. `phrase` is the same message in pieces, and is there if it mentions an option. */
export interface Worded {
  readonly message: string;
  readonly phrase?: Phrase;
}

/** `option('task', 'regression')` reads `task: "regression"` in the SDK, and `--task regression` in the CLI. */
export const option = (name: string, value?: OptionMention['value']): OptionMention =>
  value === undefined ? { option: name } : { option: name, value };

/** `listOption('keep', 'age')` reads `keep: ["age"]`, or `--keep age`. */
export const listOption = (name: string, value: string): OptionMention => ({ option: name, value, repeats: true });

/** `keyedOption('types', 'zip', 'string')` reads `types: { "zip": "string" }`, or `--type zip=string`. */
export const keyedOption = (name: string, key: string, value: string): OptionMention => ({ option: name, key, value });

/** A tag for template strings. It takes text, numbers, options and other phrases. */
export function phrase(texts: TemplateStringsArray, ...values: (string | number | OptionMention | Phrase)[]): Phrase {
  const pieces: (string | OptionMention)[] = [];
  for (const piece of texts.flatMap((text, at) => [text, values.at(at) ?? ''].flat())) {
    const last = pieces.at(-1);
    if (typeof piece === 'object') pieces.push(piece);
    else if (typeof last === 'string') pieces[pieces.length - 1] = last + String(piece);
    else if (piece !== '') pieces.push(String(piece));
  }
  return pieces;
}

function asInCode({ option: name, value, key, repeats }: OptionMention): string {
  if (value === undefined) return `\`${name}\``;
  const literal = JSON.stringify(value);
  if (key !== undefined) return `\`${name}: { ${JSON.stringify(key)}: ${literal} }\``;
  return repeats ? `\`${name}: [${literal}]\`` : `\`${name}: ${literal}\``;
}

/** A phrase as text. By default its options are spelt as they are in code. */
export const spellPhrase = (pieces: Phrase, spell: (mention: OptionMention) => string = asInCode): string =>
  pieces.map((piece) => (typeof piece === 'string' ? piece : spell(piece))).join('');

/** The `message` of a notice, with its `phrase` if it mentions an option: `{ code, ...worded(text) }`. */
export function worded(text: string | Phrase): Worded {
  if (typeof text === 'string') return { message: text };
  const message = spellPhrase(text);
  return text.some((piece) => typeof piece !== 'string') ? { message, phrase: text } : { message };
}

/** The message of an error or a notice, to be built into a longer one without losing its options. */
export const phraseOf = (said: Worded): Phrase => said.phrase ?? [said.message];

const isPlainObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** A row of the user's may have a column called `phrase`, so the phrase must be the one that gives the message. */
function hasPhrase(value: Record<string, unknown>): value is Record<string, unknown> & Required<Worded> {
  const { message, phrase: pieces } = value;
  const isPiece = (piece: unknown): boolean => typeof piece === 'string' || isPlainObject(piece);
  return Array.isArray(pieces) && pieces.every(isPiece) && spellPhrase(pieces as Phrase) === message;
}

/** A copy of a report or a notice in which every message, at any depth, is spelt by `spell` and has no `phrase`. */
export function spellMessages<Value>(value: Value, spell: (mention: OptionMention) => string): Value {
  if (Array.isArray(value)) return value.map((item: unknown) => spellMessages(item, spell)) as Value;
  if (!isPlainObject(value)) return value;
  if (hasPhrase(value)) {
    const { phrase: pieces, ...rest } = value;
    return spellMessages({ ...rest, message: spellPhrase(pieces, spell) }, spell) as Value;
  }
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, spellMessages(item, spell)])) as Value;
}
