import { encodeTable } from '../index.js';

export async function encoded(table, format, options = {}) {
  const chunks: Uint8Array[] = [];
  for await (const chunk of encodeTable(table, { format, ...options })) chunks.push(Buffer.from(chunk));
  return Buffer.concat(chunks);
}
