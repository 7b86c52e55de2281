import { createRequire } from 'node:module';

/**
 * Some libraries that load on first use are CommonJS. In an ES module bundle they look for a global `require` to reach
 * Node's own modules, and fail with "Dynamic require of … is not supported". Outside a bundle this does nothing.
 */
export function provideRequireInBundle(): void {
  // A CommonJS bundle has no `import.meta.url`, and a `require` of its own.
  const url = import.meta.url as string | undefined;
  if (!url?.startsWith('file:') || /\/(?:@autopipe|packages)\/sdk\/(?:dist|src)\/[^/]+$/.test(url)) return;
  (globalThis as { require?: unknown }).require ??= createRequire(url);
}
