// Messages name the SDK's options. Here they become flags that can be pasted into a shell.
import type { OptionMention } from '@autopipe/sdk';
import { phraseOf, spellMessages, spellPhrase, type Worded } from '@autopipe/sdk/internal';

/** The options whose flag is not simply their name with hyphens. */
const flagNames = new Map([
  ['types', 'type'],
  ['params', 'param'],
  ['version', 'table-version'],
  ['sessionTimeoutSeconds', 'session-timeout'],
  ['timeoutSeconds', 'timeout'],
  ['schemaRegistry.url', 'schema-registry'],
]);

function flagName({ option, value }: OptionMention): string {
  if (option === 'header' && typeof value === 'number') return 'header-rows';
  // `trainTable` takes the reader's options inside `read`; the command takes them beside its own.
  const name = option.replace(/^read\./, '');
  return flagNames.get(name) ?? name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`).replaceAll('.', '-');
}

/** Text as one word of a POSIX shell. Double quotes are used where they are safe, since Windows knows no others. */
function shellWord(text: string): string {
  if (/^[\w.,%+=:@/-]+$/.test(text)) return text;
  return /["$`\\!]/.test(text) ? `'${text.replaceAll("'", `'\\''`)}'` : `"${text}"`;
}

export function asFlag(mention: OptionMention): string {
  const { option, value, key } = mention;
  const name = flagName(mention);
  if (option === 'quote' && (value === '' || value === false)) return '--quote none';
  if (option === 'separator' && value === '\t') return '--separator tab';
  if (value === undefined || value === true) return `--${name}`;
  if (value === false) return `--no-${name}`;
  const text = key === undefined ? String(value) : `${key}=${value}`;
  return `--${name}${text.startsWith('-') ? '=' : ' '}${shellWord(text)}`;
}

/** The message of an error or a notice, with flags. */
export const messageWithFlags = (said: Worded): string => spellPhrase(phraseOf(said), asFlag);

/** A report with flags in every message, for a view, a page or a JSON document. */
export const withFlags = <Report>(report: Report): Report => spellMessages(report, asFlag);
