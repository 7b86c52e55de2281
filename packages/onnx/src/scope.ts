import type { DataType, Frame, Notice } from '@autopipe/core';
import { defineLowering, type DefineLowering } from '@autopipe/core/internal';
import { Graph, type Operand } from './graph/graph.js';
import { doubles, integers, text } from './graph/tensor.js';

/**
 * A column as an N × 1 tensor: text as text, and all else as doubles. A boolean is 0 or 1, a date counts days from
 * 1970 and a timestamp microseconds. A vector is an N × size tensor of doubles.
 */
export interface Value {
  readonly tensor: string;
  /** Which rows are null, if any can be. Those hold NaN, or empty text. */
  readonly isNull?: string;
}

/** What each of a model's columns has become in the graph, and which rows its stages refuse. */
export class Scope {
  readonly graph: Graph;
  /** No rows, but every column with its type, width and levels. */
  readonly frame: Frame;
  /** Where ONNX Runtime's answer may not be ours. */
  readonly notices: Notice[] = [];
  readonly #firstInput: string;
  readonly #values = new Map<string, Value>();
  /** Each is a column of zeros that fails to be worked out if a row is refused. */
  readonly #checks = new Map<string, string>();
  #skipped: string | undefined;

  constructor(frame: Frame, inputs: readonly string[]) {
    this.graph = new Graph(inputs);
    this.frame = frame;
    this.#firstInput = inputs[0];
  }

  set(name: string, tensor: string, isNull?: string): void {
    this.#values.set(name, { tensor, isNull });
  }

  value(name: string): Value {
    return this.#values.get(name) as Value;
  }

  tensor(name: string): string {
    return this.value(name).tensor;
  }

  type(name: string): DataType {
    return this.frame.column(name).type;
  }

  width(name: string): number {
    const column = this.frame.column(name);
    return column.type === 'vector' ? column.size : 1;
  }

  /** A constant, or a value that may be one, with a copy for each row. */
  everyRow(operand: Operand): string {
    const { graph } = this;
    const rows = graph.opWith('Shape', { end: 1 }, this.#firstInput);
    return graph.op('Expand', operand, graph.opWith('Concat', { axis: 0 }, rows, integers([1])));
  }

  /** The tensor with NaN, or empty text, in the rows that are null. */
  blanked({ tensor, isNull }: Value, isText = false): string {
    return isNull === undefined ? tensor : this.graph.where(isNull, isText ? text('') : NaN, tensor);
  }

  /** Skips a row, or stops the run, where `condition` holds. `problem` continues the column's name. */
  refuse(mode: 'error' | 'skip' | 'keep', condition: string, name: string, problem: string): void {
    const { graph } = this;
    if (mode === 'keep') return;
    if (mode === 'skip') {
      this.#skipped = graph.any(this.#skipped, condition);
      return;
    }
    // ONNX cannot raise an error. A look-up past the end of a list does, though, and the node's name is shown.
    const failing =
      this.#skipped === undefined ? condition : graph.op('And', condition, graph.op('Not', this.#skipped));
    const inputs = [graph.tensor(doubles([0])), graph.cast(failing, 'int64')];
    const message = `${JSON.stringify(this.#origin(name))} ${problem}`;
    const unique = this.#checks.has(message) ? `${message} (${this.#checks.size})` : message;
    this.#checks.set(unique, graph.add({ operator: 'Gather', name: unique, inputs })[0]);
  }

  /** Tells the user that ONNX Runtime may score a column differently. `how` continues its name. */
  differs(name: string, how: string): void {
    const column = this.#origin(name);
    const message = `${JSON.stringify(column)} ${how}`;
    if (!this.notices.some((notice) => notice.message === message)) {
      this.notices.push({ code: 'export-differs', column, message });
    }
  }

  /** Which rows a stage skips, if any can be. */
  get skipped(): string | undefined {
    return this.#skipped;
  }

  /** Numbers as an output: NaN in the rows that are skipped, and dependent on every check. */
  checked(tensor: string): string {
    return this.blanked({ tensor: this.graph.chain('Add', [tensor, ...this.#checks.values()]), isNull: this.#skipped });
  }

  /** The user's name for a column, where it stems from only one of theirs. */
  #origin(name: string): string {
    const sources = this.frame.column(name).attributes?.sources;
    return sources?.length === 1 ? sources[0] : name;
  }
}

/** Says how a kind of stage is added to the graph. The function sets the stage's outputs in the scope. */
export const lowering: DefineLowering<Scope> = defineLowering;
