// Turns columns and stages that depend on one another into a short list of Spark stages. Spark analyses the whole
// query again for each stage, so all the SQL that can run together goes into one SQLTransformer.
import { sqlTransformer, type SparkStage } from '../saved/stage.js';
import { sqlColumn, sqlStruct } from '../sql/quoting.js';

interface Step {
  readonly outputs: readonly string[];
  readonly needs: readonly Step[];
  /** Each round is one SQLTransformer, followed by the other stages that can run by then. */
  readonly round: number;
  /** For SQL: how many of its round's nested SELECTs come before it. */
  readonly depth: number;
  readonly work: string | readonly SparkStage[];
}

export interface Ending {
  /** The columns to add, by their final names. */
  readonly outputs: readonly (readonly [name: string, sql: string])[];
  /** The table's own columns to leave out. */
  readonly without?: readonly string[];
  /** Which rows to keep. */
  readonly where?: string;
}

/** Gives a name to SQL that is about to be used several times. */
export type Binder = Pick<Plan, 'column'>;

const PREFIX = '_autopipe_';
const NAMES = /\b_autopipe_\d+\b/g;

/** The time to resolve `* EXCEPT` grows with the square of the columns: thousands take Spark many seconds. */
const MAX_EXCEPTED = 200;

/** Keeps the table's own columns in a struct, to be restored without naming all the others. */
const stash: Step = { outputs: [`${PREFIX}row`], needs: [], round: 0, depth: 0, work: 'struct(*)' };

const isSql = (step: Step): step is Step & { work: string } => typeof step.work === 'string';

function selectAll(steps: readonly (Step & { work: string })[]): string {
  let query = '';
  for (const depth of [...new Set(steps.map((step) => step.depth))].sort((a, b) => a - b)) {
    const added = steps.filter((step) => step.depth === depth).map(({ work, outputs }) => `${work} AS ${outputs[0]}`);
    query = `SELECT *,\n  ${added.join(',\n  ')}\nFROM ${query === '' ? '__THIS__' : `(${query})`}`;
  }
  return query;
}

/** Its columns have plain names of their own, since Spark's stages trip on dots and backticks. */
export class Plan {
  readonly #steps: Step[] = [];
  readonly #writers = new Map<string, Step>();
  readonly #columns = new Map<string, string>();
  #names = 0;

  /** A name for a stage's output. */
  name(): string {
    return `${PREFIX}${this.#names++}`;
  }

  /** The name of a column that holds an expression. */
  column(sql: string): string {
    const known = this.#writers.has(sql) ? sql : this.#columns.get(sql);
    if (known !== undefined) return known;
    const name = this.name();
    const needs = this.#writersOf(sql.match(NAMES) ?? []);
    const round = needs.reduce((most, need) => Math.max(most, need.round + Number(!isSql(need))), 0);
    const depth = needs.reduce((most, need) => (need.round === round ? Math.max(most, need.depth + 1) : most), 0);
    this.#add({ outputs: [name], needs, round, depth, work: sql });
    this.#columns.set(sql, name);
    return name;
  }

  /** Adds stages that read some of the plan's columns and write others. */
  run(inputs: readonly string[], outputs: readonly string[], ...stages: SparkStage[]): void {
    const needs = this.#writersOf(inputs);
    const round = needs.reduce((most, need) => Math.max(most, need.round), 0);
    this.#add({ outputs, needs, round, depth: 0, work: stages });
  }

  /** The stages that the outputs depend on. They leave none of the plan's own columns behind. */
  finish({ outputs, without = [], where }: Ending): SparkStage[] {
    if (outputs.length === 0) return [];
    const added = this.column(sqlStruct(outputs));
    const kept = where && this.column(where);
    const live = new Set(this.#writersOf(kept ? [added, kept] : [added]));
    for (const step of live) for (const need of step.needs) live.add(need);
    const steps = this.#steps.filter((step) => live.has(step));
    const last = steps.reduce((most, step) => Math.max(most, step.round), 0);
    const dropped = [...new Set(steps.flatMap((step) => step.outputs)), ...without.map(sqlColumn)];

    const isWide = dropped.length > MAX_EXCEPTED && without.length === 0;
    if (isWide) steps.unshift(stash);
    const own = isWide ? `${stash.outputs[0]}.*` : `* EXCEPT (${dropped.join(', ')})`;

    const stages = Array.from({ length: last + 1 }, (_, round) => {
      const now = steps.filter((step) => step.round === round);
      let query = selectAll(now.filter(isSql));
      if (round === last) {
        query = `SELECT ${own}, ${added}.*\nFROM (${query})${kept ? `\nWHERE ${kept}` : ''}`;
      }
      return [sqlTransformer(query), ...now.flatMap(({ work }) => (typeof work === 'string' ? [] : work))];
    });
    return stages.flat().map((stage, at) => ({ ...stage, uid: `${stage.uid}_${at}` }));
  }

  #writersOf(names: readonly string[]): Step[] {
    return [...new Set(names)].flatMap((name) => this.#writers.get(name) ?? []);
  }

  #add(step: Step): void {
    this.#steps.push(step);
    for (const name of step.outputs) this.#writers.set(name, step);
  }
}
