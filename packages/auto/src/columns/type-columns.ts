// Gives a column the type that its values stand for, where the reader had to keep what was written.
import { Frame, type Notice } from '@autopipe/core';
import { counted, keyedOption, phrase, quote, withoutStrays, worded } from '@autopipe/core/internal';

interface TypeSettings {
  readonly target: string;
  readonly drop: readonly string[];
  /** A pipeline of the user's gets its columns as they are. */
  readonly pipeline?: unknown;
}

/** Text that is numbers or dates but for a few stray words, as numbers or dates with gaps. */
export function typeColumns(
  frame: Frame,
  { target, drop, pipeline }: TypeSettings,
): { frame: Frame; alerts: Notice[] } {
  const alerts: Notice[] = [];
  const columns = frame.data.map(([name, column]) => {
    const typed = pipeline || name === target || drop.includes(name) ? undefined : withoutStrays(column);
    if (!typed || typed.count === 0) return [name, typed?.column ?? column] as const;
    const { count, text, row } = typed;
    const taken = `${quote(name)} is read as ${typed.column.type === 'double' ? 'numbers' : 'dates'}, and ${counted(count, 'text')} in it as missing`;
    const message = phrase`${taken}, such as ${quote(text)} in row ${row}. To read it as text, use ${keyedOption('types', name, 'string')}.`;
    alerts.push({ code: 'stray-text', column: name, count, ...worded(message) });
    return [name, typed.column] as const;
  });
  return { frame: new Frame(columns, frame.numRows), alerts };
}
