import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { FastifyInstance } from 'fastify';
import { markup } from './markup.js';
import { style } from './style.js';

const allowed = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

/** The policy lets the page run its own script and ask its own server, and nothing else. */
function buildPage(): { html: string; policy: string } {
  const script = readFileSync(createRequire(import.meta.url).resolve('#page'), 'utf8');
  const policy = `default-src 'none'; script-src ${allowed(script)}; style-src ${allowed(style)}; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`;
  return { html: markup(style, script), policy };
}

export function addPage(routes: FastifyInstance): void {
  let page: ReturnType<typeof buildPage> | undefined;
  routes.get('/', (_request, reply) => {
    page ??= buildPage();
    void reply.type('text/html; charset=utf-8').header('content-security-policy', page.policy).send(page.html);
  });
}
