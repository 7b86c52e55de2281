// What may leave the machine that trained a model. docs/reference/privacy.md describes it.

/** A value in fewer rows than this may point to a person. */
export const LEAST_SHOWN_ROWS = 10;
