import type { DataType, Frame, Notice } from '@autopipe/core';
import { defineLowering, type DefineLowering } from '@autopipe/core/internal';
import { sqlString } from '../sql/quoting.js';
import { Plan } from './plan.js';
import type { Vector } from './vectors.js';

export type HandleInvalid = 'error' | 'skip' | 'keep';

/** What each of a model's columns has become in the plan, and which rows its stages refuse. */
export class Scope {
  readonly plan = new Plan();
  /** No rows, but every column with its type, width and levels. */
  readonly frame: Frame;
  /** Where Spark's answer may not be ours. */
  readonly notices: Notice[] = [];
  readonly #scalars = new Map<string, string>();
  readonly #vectors = new Map<string, Vector>();
  readonly #complete = new Set<string>();
  readonly #refusals: string[] = [];

  constructor(frame: Frame) {
    this.frame = frame;
  }

  /** `complete` promises that the value is never null or NaN. */
  set(name: string, value: string | Vector, complete = false): void {
    if (typeof value !== 'string') this.#vectors.set(name, value);
    this.#scalars.set(name, typeof value === 'string' ? this.plan.column(value) : value.column);
    if (complete) this.#complete.add(name);
  }

  type(name: string): DataType {
    return this.frame.column(name).type;
  }

  isComplete(name: string): boolean {
    return this.#complete.has(name);
  }

  /** The plan's name for a column. */
  column(name: string): string {
    return this.#scalars.get(name) as string;
  }

  /** The plan's name for a column as a double. */
  number(name: string): string {
    return this.type(name) === 'double' ? this.column(name) : this.plan.column(`double(${this.column(name)})`);
  }

  vector(name: string): Vector {
    return this.#vectors.get(name) as Vector;
  }

  /**
   * Skips a row, or stops the job, where `condition` holds. Spark's own stages are never left to do that: they would
   * drop a row that has to get a null prediction, and name a column that the user has never seen.
   */
  refuse(mode: HandleInvalid, condition: string, name: string, problem: string): void {
    if (mode === 'keep') return;
    const message = `${JSON.stringify(this.#origin(name))} ${problem}`;
    this.#refusals.push(`WHEN ${condition} THEN ${mode === 'skip' ? 'false' : `raise_error(${sqlString(message)})`}`);
  }

  /** Tells the user that Spark may score a column differently. `how` continues its name. */
  differs(name: string, how: string): void {
    const column = this.#origin(name);
    const message = `${JSON.stringify(column)} ${how}`;
    if (this.notices.some((notice) => notice.message === message)) return;
    this.notices.push({ code: 'export-differs', column, message });
  }

  /** The user's name for a column, where it stems from only one of theirs. */
  #origin(name: string): string {
    const sources = this.frame.column(name).attributes?.sources;
    return sources?.length === 1 ? sources[0] : name;
  }

  /** Whether a row gets through every stage, if any might not. The first stage to refuse it decides. */
  accepted(): string | undefined {
    return this.#refusals.length === 0 ? undefined : this.plan.column(`CASE ${this.#refusals.join(' ')} ELSE true END`);
  }
}

/** Says how a kind of stage is added to the plan. The function sets the stage's outputs in the scope. */
export const lowering: DefineLowering<Scope> = defineLowering;
