// An ONNX graph under construction.
import { doubles, elementTypes, integers, type ElementType, type Tensor } from './tensor.js';

/** A tensor's name, a double, or another constant. */
export type Operand = string | number | Tensor;

/** Numbers are whole here. ONNX has only float32 attributes, so doubles go in tensors. */
export type Attribute = number | string | readonly number[] | readonly string[] | Tensor;

export interface Node {
  readonly operator: string;
  readonly domain?: string;
  /** ONNX Runtime shows it when the node fails. */
  readonly name?: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly attributes?: Readonly<Record<string, Attribute>>;
}

/** An input or an output: a row of `width` values for each row of the table. */
export interface Port {
  readonly name: string;
  readonly type: ElementType;
  readonly width: number;
  readonly description: string;
}

export interface FinishedGraph {
  readonly inputs: readonly Port[];
  readonly outputs: readonly Port[];
  readonly nodes: readonly Node[];
  readonly constants: ReadonlyMap<string, Tensor>;
}

export const ML_DOMAIN = 'ai.onnx.ml';

/** Larger constants are seldom repeated, and would be slow to compare. */
const MOST_SHARED_VALUES = 64;

export class Graph {
  readonly #prefix: string;
  readonly #nodes: Node[] = [];
  readonly #constants = new Map<string, Tensor>();
  /** The name of each small constant and each plain node so far, so that none is written twice. */
  readonly #known = new Map<string, string>();
  #names = 0;

  /** `columns` are the names that the graph's own must keep clear of. */
  constructor(columns: readonly string[]) {
    let prefix = '#';
    while (columns.some((name) => name.startsWith(prefix))) prefix += '#';
    this.#prefix = prefix;
  }

  /** The name of an operand. */
  tensor(operand: Operand): string {
    if (typeof operand === 'string') return operand;
    const constant = typeof operand === 'number' ? doubles([operand], []) : operand;
    const add = (): string => {
      const name = this.#name();
      this.#constants.set(name, constant);
      return name;
    };
    if (constant.values.length > MOST_SHARED_VALUES) return add();
    const values = Array.from<number | string, string>(constant.values, (value) =>
      Object.is(value, -0) ? '-0' : String(value),
    );
    return this.#once([constant.type, constant.dims, values], add);
  }

  /** Adds a standard operator with one output, and returns that output's name. */
  op(operator: string, ...operands: Operand[]): string {
    return this.opWith(operator, {}, ...operands);
  }

  opWith(operator: string, attributes: Readonly<Record<string, number | string>>, ...operands: Operand[]): string {
    const inputs = operands.map((operand) => this.tensor(operand));
    return this.#once([operator, attributes, inputs], () => this.add({ operator, inputs, attributes })[0]);
  }

  /** Adds any node, and returns its outputs' names. */
  add(node: Omit<Node, 'outputs'>, outputCount = 1): string[] {
    const outputs = Array.from({ length: outputCount }, () => this.#name());
    this.#nodes.push({ ...node, outputs });
    return outputs;
  }

  cast(operand: Operand, type: ElementType): string {
    return this.opWith('Cast', { to: elementTypes[type] }, operand);
  }

  where(condition: string, then: Operand, otherwise: Operand): string {
    return this.op('Where', condition, then, otherwise);
  }

  /** Folds operands with an operator that takes two. */
  chain(operator: string, [first, ...rest]: readonly Operand[]): string {
    return rest.reduce<string>((done, next) => this.op(operator, done, next), this.tensor(first));
  }

  /** Whether any of the conditions holds. `undefined` is one that never does. */
  any(...conditions: (string | undefined)[]): string | undefined {
    const possible = conditions.filter((condition) => condition !== undefined);
    return possible.length === 0 ? undefined : this.chain('Or', [...new Set(possible)]);
  }

  /** Matrices side by side. */
  join(parts: readonly Operand[]): string {
    return parts.length === 1 ? this.tensor(parts[0]) : this.opWith('Concat', { axis: 1 }, ...parts);
  }

  /** Some of a matrix's columns. */
  columns(matrix: string, places: readonly number[]): string {
    return this.opWith('Gather', { axis: 1 }, matrix, integers(places));
  }

  /** Each value's place among the keys, or their number if it is not among them. Of equal keys, the last counts. */
  placeAmong(keys: readonly string[] | Float64Array, value: string): string {
    const places = new Map(Array.from<string | number, [string | number, number]>(keys, (key, place) => [key, place]));
    places.delete(NaN);
    // The operator needs at least one key.
    if (places.size === 0) places.set(keys instanceof Float64Array ? 0 : '', keys.length);
    const distinct = [...places.keys()];
    const attributes = {
      ...(keys instanceof Float64Array
        ? { keys_tensor: doubles(distinct as number[]) }
        : { keys_strings: distinct as string[] }),
      values_int64s: [...places.values()],
      default_int64: keys.length,
    };
    return this.add({ operator: 'LabelEncoder', domain: ML_DOMAIN, inputs: [value], attributes })[0];
  }

  isAmong(keys: readonly string[] | Float64Array, value: string): string {
    return this.op('Less', this.placeAmong(keys, value), integers([keys.length], []));
  }

  /** The graph with only the nodes and constants that its outputs depend on. */
  finish(inputs: readonly Port[], outputs: readonly (Port & { readonly value: string })[]): FinishedGraph {
    const endings = outputs.map(({ name, value }): Node => ({
      operator: 'Identity',
      inputs: [value],
      outputs: [name],
    }));
    const needed = new Set(outputs.map(({ value }) => value));
    const nodes = this.#nodes.toReversed().filter((node) => {
      const isNeeded = node.outputs.some((name) => needed.has(name));
      if (isNeeded) for (const name of node.inputs) needed.add(name);
      return isNeeded;
    });
    const constants = new Map([...this.#constants].filter(([name]) => needed.has(name)));
    return { inputs, outputs, nodes: [...nodes.reverse(), ...endings], constants };
  }

  #name(): string {
    return `${this.#prefix}${this.#names++}`;
  }

  #once(description: unknown, add: () => string): string {
    const key = JSON.stringify(description);
    const name = this.#known.get(key) ?? add();
    this.#known.set(key, name);
    return name;
  }
}
