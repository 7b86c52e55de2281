export { figure, inWords, namesInWords, percent } from '@autopipe/core/internal';

/** A flag as it can be pasted into a shell. */
export function flag(name: string, value: string): string {
  const word = /^[\w.%+=:@-]+$/.test(value)
    ? value
    : /["$`\\!]/.test(value)
      ? `'${value.replaceAll("'", `'\\''`)}'`
      : `"${value}"`;
  return `--${name}${value.startsWith('-') ? '=' : ' '}${word}`;
}
