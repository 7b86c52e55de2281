/** The words of a column's name, in lower case: `StoreID`, `store_id` and `Store ID` all give `store`, `id`. */
export const nameWords = (name: string): string[] =>
  name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .match(/\p{L}+/gu) ?? [];
