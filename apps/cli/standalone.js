// The repository's `prepare` script. When npm installs the repository from git, this builds the command with all that
// it needs into `dist/`, because npm cannot resolve a pnpm workspace. Under pnpm there is nothing to do.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { basename } from 'node:path';

const npm = process.env.npm_execpath ?? '';

if (basename(npm) === 'npm-cli.js') {
  const { packageManager } = JSON.parse(readFileSync('package.json', 'utf8'));
  // npm's own settings, such as --global, are not meant for the build.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_config_(global|prefix|location|omit|force)$/i.test(name),
  );
  const env = { ...Object.fromEntries(inherited), CI: 'true', TURBO_TELEMETRY_DISABLED: '1' };
  const pnpm = (...args) =>
    execFileSync(process.execPath, [npm, 'exec', '--yes', '--', packageManager, ...args], { env, stdio: 'inherit' });
  rmSync('dist/standalone', { recursive: true, force: true });
  pnpm('install', '--frozen-lockfile', '--filter', '.', '--filter', '@autopipe/cli...');
  pnpm('--config.verify-deps-before-run=false', '--filter', '@autopipe/cli...', 'run', 'bundle');
  // npm packs neither symbolic nor hard links, so the dependencies are laid out flat, as copies.
  const layout = ['inject-workspace-packages=true', 'node-linker=hoisted', 'package-import-method=copy'];
  pnpm(
    '--filter',
    '@autopipe/cli',
    'deploy',
    '--prod',
    ...layout.map((setting) => `--config.${setting}`),
    'dist/standalone',
  );
}
