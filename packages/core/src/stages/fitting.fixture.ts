import { Frame, pipeline, type Notice, type Stage } from '../index.js';

/** Fits the stages on `train` and transforms `scored`, keeping what was said on the way. */
export async function fitted(stages: Stage<unknown>[], train: Frame, scored = train) {
  const warnings: Notice[] = [];
  const notices: Notice[] = [];
  const model = await pipeline(stages).fit(train, { onNotice: (notice) => warnings.push(notice) });
  const output = model.transform(scored, { onNotice: (notice) => notices.push(notice) });
  const counts = Object.fromEntries(notices.map(({ code, column, count }) => [`${code} ${column}`, count]));
  const { definition, params } = stages[stages.length - 1];
  const learned = definition.learned?.(model.data.stages.at(-1)!.state, params);
  return { model, output, warnings, counts, learned };
}

export const doubles = (columns: Record<string, (number | null)[]>) =>
  Frame.fromColumns(columns, Object.fromEntries(Object.keys(columns).map((name) => [name, 'double'])));
