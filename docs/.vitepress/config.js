import { defineConfig } from 'vitepress';
import { sidebar } from './sidebar.js';

/** The playground's test builds that page alone, which needs none of the generated pages. */
const playgroundOnly = {
  srcExclude: ['guide', 'recipes', 'reference', 'generated', 'index.md'].map((path) => `${path}{,/**}`),
};

/** A command's messages are long sentences, which a terminal wraps too. */
const WRAP_OUTPUTS = `.vp-doc div.language-console pre code {
  width: auto;
  white-space: pre-wrap;
  overflow-wrap: anywhere;
}`;

export default defineConfig({
  ...(process.env.AUTOPIPE_PLAYGROUND_ONLY && playgroundOnly),
  title: 'Autopipe',
  description: 'Tabular machine learning for TypeScript.',
  head: [['style', {}, WRAP_OUTPUTS]],
  vite: { worker: { format: 'es' }, build: { target: 'es2023' } },
  themeConfig: {
    search: { provider: 'local' },
    nav: [
      { text: 'Guide', link: '/guide/start' },
      { text: 'Tutorial', link: '/guide/tutorial' },
      { text: 'Playground', link: '/playground/' },
      { text: 'Stages', link: '/generated/stages' },
      { text: 'API', link: '/generated/api/' },
      { text: 'Benchmarks', link: '/reference/benchmarks' },
    ],
    sidebar,
  },
});
