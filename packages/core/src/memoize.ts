/**
 * Remembers a result for as long as its argument lives. Fitted state and columns are immutable plain data, so lookup
 * tables and other things worked out from them are kept here rather than on them.
 */
export function memoize<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const results = new WeakMap<Key, Value>();
  return (key) => {
    if (!results.has(key)) results.set(key, compute(key));
    return results.get(key) as Value;
  };
}
