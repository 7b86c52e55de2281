/** What the model predicts on average when every row is given one value of a column. */
export interface EffectPoint {
  /** The value, in the column's own units; or a word that the text has. */
  readonly label: string;
  /** For a quantity, the value's place on an axis. A gap has none. */
  readonly position?: number;
  /** A number in the target's units, or the probability of the effect's class. */
  readonly prediction: number;
}

/** Which way a column moves the prediction while the other columns stay as they are: its partial dependence. */
export interface Effect {
  readonly column: string;
  /** The points of a `quantity` rise in position. Those of `values` and `words` fall in prediction. */
  readonly kind: 'quantity' | 'values' | 'words';
  /** For classes: the one whose probability is shown. Of more than two, it is the one that the column moves most. */
  readonly class?: string;
  readonly points: readonly EffectPoint[];
  /** The effect in a sentence. */
  readonly message: string;
}

/** Held-out rows, picked by one column, on which the model does worse than on all of them. */
export interface Segment {
  readonly column: string;
  /** The value or range that the rows have. */
  readonly label: string;
  readonly rows: number;
  /** The mean absolute error, or for classes the share of rows predicted wrongly. */
  readonly error: number;
  /** The same over all held-out rows. */
  readonly usualError: number;
  /** Whether the difference is beyond chance, given how many groups were looked at. */
  readonly isClear: boolean;
  /** The segment in a sentence. */
  readonly message: string;
}

/** What predicting the positive class above one probability does on the held-out rows. With weights, counts are weights. */
export interface ThresholdOutcome {
  readonly threshold: number;
  /** The share of all rows that are predicted positive. */
  readonly flagged: number;
  /** The share of those that are positive. Absent when none is flagged. */
  readonly precision?: number;
  /** The share of the positive rows that are flagged. */
  readonly recall: number;
  readonly falsePositives: number;
  readonly falseNegatives: number;
}

/** Taking the `share` of rows with the highest probability finds the share `found` of the positive ones. */
export interface Gain {
  readonly share: number;
  readonly found: number;
}

/** What a model does, in terms that a person can act on. */
export interface Insights {
  /** Of the leading columns, the most important first. */
  readonly effects?: readonly Effect[];
  /** Those beyond chance first, and then the worst. */
  readonly segments?: readonly Segment[];
  /** For two classes, in rising order. The model's own threshold is among them. */
  readonly thresholds?: readonly ThresholdOutcome[];
  /** For two classes. */
  readonly gains?: readonly Gain[];
}
