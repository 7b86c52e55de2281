import { readFileSync } from 'node:fs';

/** A sidebar entry for each page of a folder, under the page's own heading. */
const pages = (folder, names) =>
  names.map((name) => ({
    text: /^# (.*)/m.exec(readFileSync(new URL(`../${folder}/${name}.md`, import.meta.url), 'utf8'))[1],
    link: `/${folder}/${name}`,
  }));
const guides = (...names) => pages('guide', names);
const references = (...names) => pages('reference', names);

export const sidebar = [
  { text: 'Start', items: guides('start', 'tutorial', 'install', 'typescript', 'glossary') },
  { text: 'Recipes', items: pages('recipes', ['postgres', 'browser', 'serverless', 'ci', 'python']) },
  { text: 'Data', items: guides('reading-data', 'formats', 'databases', 's3', 'profile') },
  { text: 'Training', items: guides('train', 'columns', 'decisions', 'imbalance', 'explain', 'pipelines', 'tuning') },
  { text: 'Production', items: guides('serve', 'stream', 'drift', 'tracking') },
  { text: 'Python and Spark', items: guides('python-models', 'coming-from-spark', 'spark-models', 'spark-cluster') },
  {
    text: 'Reference',
    items: [
      ...references('cli'),
      { text: 'API', link: '/generated/api/' },
      { text: 'Stages', link: '/generated/stages' },
      { text: 'Error and notice codes', link: '/generated/codes' },
      ...references('limits', 'benchmarks', 'privacy', 'architecture'),
    ],
  },
  { text: 'Reference: data', collapsed: true, items: references('reading', 'databases', 'columns', 'drift') },
  {
    text: 'Reference: training',
    collapsed: true,
    items: references('training', 'search', 'learners', 'explanations', 'pipelines', 'expressions', 'tuning'),
  },
  {
    text: 'Reference: production',
    collapsed: true,
    items: references('scoring', 'services', 'model-format', 'tracking-folder'),
  },
  {
    text: 'Reference: Python and Spark',
    collapsed: true,
    items: references('model-exchange', 'spark-differences', 'spark-cluster'),
  },
];
