// Reads the lists of error and notice codes, for the reference page and for the linter.
import { readFileSync } from 'node:fs';

const source = readFileSync(new URL('../../packages/core/src/codes.ts', import.meta.url), 'utf8');

/** The codes of one interface, in groups under the comments that head them. */
function groupsIn(name) {
  const [, body] = new RegExp(`interface ${name} \\{([^}]*)`).exec(source);
  return body
    .split('  // ')
    .slice(1)
    .map((group) => ({
      title: group.slice(0, group.indexOf('\n')),
      codes: [...group.matchAll(/^ {2}'?([a-z-]+)'?:\s+'(.*)';$/gm)].map(([, code, meaning]) => ({ code, meaning })),
    }));
}

export const errorCodes = groupsIn('ErrorMeanings');
export const noticeCodes = groupsIn('NoticeMeanings');
