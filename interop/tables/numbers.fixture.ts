import { Frame } from '@autopipe/core';

/** The table that `writers.py` and `spark_tables.py` write in every codec. */
export const numbers = Frame.fromRows(
  Array.from({ length: 40_000 }, (_, id) => ({
    id,
    price: id % 7 === 0 ? null : ((id * id) % 1009) / 4,
    city: id % 11 === 0 ? null : `city ${id % 13}`,
  })),
);

/** A table as one text, which is quick to compare, and in which 1 and 1n are alike. */
export const asText = (frame: Frame): string =>
  frame.names.map((name) => `${name}: ${frame.values(name).map(String).join()}`).join('\n');
