// What the page and its worker say to each other.
import type { TrainOptions } from '@autopipe/auto';
import type { Prediction, Progress } from '@autopipe/core';

export type Choices = Pick<TrainOptions, 'target' | 'drop' | 'group' | 'time'>;

export type Request =
  | { readonly kind: 'read'; readonly file: File }
  | { readonly kind: 'train'; readonly file: File; readonly choices: Choices }
  | { readonly kind: 'predict'; readonly row: Readonly<Record<string, string>> };

/** An input of the form, with a value from the table to start from. */
export interface FormField {
  readonly name: string;
  readonly example: string;
  readonly levels: readonly string[];
}

export type Answer =
  | { readonly kind: 'progress'; readonly progress: Progress }
  | { readonly kind: 'failed'; readonly request: Request['kind']; readonly message: string }
  | {
      readonly kind: 'read';
      readonly columns: readonly string[];
      readonly rows: number;
      readonly notes: readonly string[];
      readonly html: string;
    }
  | {
      readonly kind: 'trained';
      readonly target: string;
      readonly html: string;
      readonly bytes: Uint8Array;
      readonly fields: readonly FormField[];
    }
  | { readonly kind: 'predicted'; readonly result: Prediction; readonly level: number };
