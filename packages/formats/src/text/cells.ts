// What the header and footer rules ask about rows of text.
import { isUsualMarker, scanDate, scanNumber } from '@autopipe/core/internal';

export type Cells = readonly string[];
export type Kind = 'blank' | 'marker' | 'number' | 'date' | 'boolean' | 'word';

export function kindOf(cell = ''): Kind {
  const text = cell.trim();
  if (text === '') return 'blank';
  if (isUsualMarker(text)) return 'marker';
  if (scanNumber(text)) return 'number';
  return /^(?:true|false)$/i.test(text) ? 'boolean' : scanDate(text) ? 'date' : 'word';
}

export const isValueKind = (kind: Kind | undefined): boolean =>
  kind === 'number' || kind === 'date' || kind === 'boolean';

export const filled = (cells: Cells): string[] => cells.map((cell) => cell.trim()).filter(Boolean);

export const isBlank = (cells: Cells): boolean => cells.every((cell) => cell.trim() === '');

/** How many cells there are up to the last that is filled. */
export const extent = (cells: Cells): number => cells.findLastIndex((cell) => cell.trim() !== '') + 1;

/** For each column, the kind of most of its values in the first few rows. */
export function columnKinds(rows: readonly Cells[], width: number): Kind[] {
  const sample = rows.filter((row) => !isBlank(row)).slice(0, Math.max(5, Math.min(20, 2000 / width)));
  return Array.from({ length: width }, (_, column) => {
    const kinds = sample.map((row) => kindOf(row[column])).filter((kind) => kind !== 'blank' && kind !== 'marker');
    const most = (['number', 'date', 'boolean'] as const).find(
      (kind) => 2 * kinds.filter((k) => k === kind).length > kinds.length,
    );
    return kinds.length === 0 ? 'blank' : (most ?? 'word');
  });
}
