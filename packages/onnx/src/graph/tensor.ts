/** The element types that our graphs use, by their numbers in onnx.proto. */
export const elementTypes = { float: 1, int64: 7, string: 8, bool: 9, double: 11 } as const;

export type ElementType = keyof typeof elementTypes;

/** A constant. A scalar has no dimensions. */
export type Tensor = { readonly dims: readonly number[] } & (
  | { readonly type: 'string'; readonly values: readonly string[] }
  | { readonly type: 'double' | 'float' | 'int64'; readonly values: ArrayLike<number> }
);

export const doubles = (values: ArrayLike<number>, dims: readonly number[] = [values.length]): Tensor => ({
  type: 'double',
  dims,
  values,
});

export const floats = (values: ArrayLike<number>, dims: readonly number[] = [values.length]): Tensor => ({
  type: 'float',
  dims,
  values,
});

export const integers = (values: ArrayLike<number>, dims: readonly number[] = [values.length]): Tensor => ({
  type: 'int64',
  dims,
  values,
});

export const texts = (values: readonly string[], dims: readonly number[] = [values.length]): Tensor => ({
  type: 'string',
  dims,
  values,
});

export const text = (value: string): Tensor => texts([value], []);
