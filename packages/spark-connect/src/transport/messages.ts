// The messages of spark-connect.proto, as far as the code builds or reads them by hand.

export interface Text {
  readonly text: string;
}

export type Options = Readonly<Record<string, string>>;

export interface WireType {
  readonly struct?: { readonly fields?: readonly { name?: string; type: WireType; metadata?: string }[] };
  readonly userDefined?: { readonly jvmClass?: string };
  readonly [simple: string]: object | undefined;
}

export interface Literal {
  readonly boolean?: boolean;
  readonly int?: number;
  readonly long?: number;
  readonly double?: number;
  readonly string?: string;
  readonly array?: { readonly elementType: WireType; readonly elements: readonly Literal[] };
}

export type Expression = { readonly sql: Text } | { readonly call: { name: string; args: readonly Expression[] } };

export interface Alias {
  readonly expression: Expression;
  readonly names: readonly [string];
  /** JSON. */
  readonly metadata?: string;
}

export const roles = { estimator: 1, transformer: 2, evaluator: 3, model: 4 } as const;

export interface Operator {
  readonly className: string;
  readonly uid: string;
  readonly role: (typeof roles)[keyof typeof roles];
}

export interface WireParams {
  readonly values: Readonly<Record<string, Literal>>;
}

export type Transformer = ({ readonly model: Text } | { readonly transformer: Operator }) & {
  readonly params: WireParams;
};

export type Relation =
  | { readonly read: { source: { format: string; paths: readonly string[]; options: Options } } }
  | { readonly read: { table: { name: string; options: Options } } }
  | { readonly sql: Text }
  | { readonly local: { data: Uint8Array } }
  | { readonly rename: { input: Relation; names: readonly string[] } }
  | { readonly withColumns: { input: Relation; aliases: readonly Alias[] } }
  | { readonly ml: { transform: Transformer & { input: Relation } } };

interface Run {
  readonly operator: Operator;
  readonly params: WireParams;
  readonly rows: Relation;
}

export type MlCommand =
  | { readonly fit: Run }
  | { readonly evaluate: Run }
  | { readonly fetch: { object: Text; methods: readonly { name: string; args: readonly { value: Literal }[] }[] } }
  | { readonly delete: { models: readonly Text[] } }
  | { readonly write: { model: Text; params: WireParams; path: string } }
  | { readonly read: { operator: Operator; path: string } };

export const saveModes = { append: 1, overwrite: 2, create: 3 } as const;

export interface Write {
  readonly input: Relation;
  readonly mode: (typeof saveModes)[keyof typeof saveModes];
  readonly format?: string;
  readonly path?: string;
  readonly table?: { readonly name: string; readonly method: 1 };
  readonly options?: Options;
}

export type Command =
  | { readonly write: Write }
  | { readonly view: { input: Relation; name: string; replace: boolean } }
  | { readonly ml: MlCommand };

export type Plan = { readonly root: Relation } | { readonly command: Command };

export interface MlResult {
  readonly value?: Literal;
  readonly model?: { readonly reference?: Text; readonly warning?: string };
}

export interface ExecuteResponse {
  readonly id?: string;
  readonly arrow?: { readonly data: Uint8Array };
  readonly complete?: object;
  readonly progress?: { readonly stages?: readonly { tasks?: number; completed?: number }[] };
  readonly ml?: MlResult;
}

/** The answers of the calls that have just one. */
export interface Answers {
  readonly AnalyzePlan: {
    readonly schema?: { readonly type: WireType };
    readonly inputFiles?: { readonly texts?: readonly string[] };
    readonly version?: Text;
    readonly serverSession?: string;
  };
  readonly Config: { readonly pairs?: readonly { key: string; value?: string }[] };
  readonly FetchErrorDetails: {
    readonly root?: number;
    readonly errors?: readonly { message?: string; cause?: number }[];
  };
  readonly Interrupt: object;
  readonly ReleaseExecute: object;
  readonly ReleaseSession: object;
}

export const sqlRelation = (text: string): Relation => ({ sql: { text } });

export const sourceRelation = (format: string, path: string, options: Options = {}): Relation => ({
  read: { source: { format, paths: [path], options } },
});
