import { readFileSync } from 'node:fs';
import { defineConfig } from 'vitepress';

/** A sidebar entry for each page, under the page's own heading. */
const pages = (...paths) =>
  paths.map((path) => ({
    text: /^# (.*)/m.exec(readFileSync(new URL(`../${path}.md`, import.meta.url), 'utf8'))[1],
    link: `/${path}`,
  }));
const guides = (...names) => pages(...names.map((name) => `guide/${name}`));
const references = (...names) => pages(...names.map((name) => `reference/${name}`));

/** The playground's test builds that page alone, which needs none of the generated pages. */
const playgroundOnly = { srcExclude: ['guide', 'reference', 'generated', 'index.md'].map((path) => `${path}{,/**}`) };

export default defineConfig({
  ...(process.env.AUTOPIPE_PLAYGROUND_ONLY && playgroundOnly),
  title: 'Autopipe',
  description: 'Tabular machine learning for TypeScript.',
  vite: { worker: { format: 'es' }, build: { target: 'es2023' } },
  themeConfig: {
    search: { provider: 'local' },
    nav: [
      { text: 'Guide', link: '/guide/start' },
      { text: 'Playground', link: '/playground/' },
      { text: 'Stages', link: '/generated/stages' },
      { text: 'API', link: '/generated/api/' },
      { text: 'Benchmarks', link: '/reference/benchmarks' },
    ],
    sidebar: [
      { text: 'Start', items: guides('start', 'profile', 'train', 'explain') },
      { text: 'Data', items: guides('reading-data', 'formats', 's3') },
      { text: 'Pipelines', items: guides('pipelines', 'tuning', 'imbalance') },
      { text: 'Production', items: guides('serve', 'stream', 'drift', 'tracking') },
      {
        text: 'Spark',
        items: [...guides('coming-from-spark', 'spark-models', 'spark-cluster'), ...references('spark-differences')],
      },
      {
        text: 'Reference',
        items: [
          { text: 'Stages', link: '/generated/stages' },
          { text: 'Error and notice codes', link: '/generated/codes' },
          ...references('cli', 'learners', 'model-format', 'tracking-folder', 'limits', 'architecture', 'benchmarks'),
        ],
      },
    ],
  },
});
