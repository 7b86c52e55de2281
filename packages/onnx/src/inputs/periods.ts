// Months, quarters and weeks. ONNX cannot capture a pattern's groups, so their usual spellings are listed.
import { MONTH_NAMES, periodStart } from '@autopipe/core/internal';
import type { Graph } from '../graph/graph.js';
import { doubles } from '../graph/tensor.js';

/** Each year adds about 6 kB to the file. A period outside them stops the run. */
const FIRST_YEAR = 1970;
const YEARS = 100;
const WEEKS = 53;

const FULL_NAMES = 'January February March April May June July August September October November December'.split(' ');

const from1 = (length: number): number[] => Array.from({ length }, (_, at) => at + 1);
const padded = (number: number): string => String(number).padStart(2, '0');

function spellingsIn(year: number): string[] {
  const months = from1(MONTH_NAMES.length).flatMap((month) => {
    const digits = padded(month);
    const name = FULL_NAMES[month - 1];
    const short = name.slice(0, 3);
    const numeric = [
      `${year}${digits}`,
      `${year}M${digits}`,
      `${digits}/${year}`,
      `${month}/${year}`,
      `${digits}-${year}`,
      `${digits}.${year}`,
    ];
    const shortYear = year >= 2000 ? [`${short}-${padded(year - 2000)}`, `${short} ${padded(year - 2000)}`] : [];
    return [
      ...numeric,
      ...shortYear,
      `${name} ${year}`,
      `${short} ${year}`,
      `${short}-${year}`,
      `${year} ${short}`,
      `${year}-${short}`,
    ];
  });
  const quarters = from1(4).flatMap((quarter) =>
    ['', ' ', '-', '/'].flatMap((mark) => [`${year}${mark}Q${quarter}`, `Q${quarter}${mark}${year}`]),
  );
  const weeks = from1(WEEKS).flatMap((week) => [`${year}-W${padded(week)}`, `${year}W${padded(week)}`]);
  return [...months, ...quarters, ...weeks];
}

/** The first day of the period that a text names, counted from 1970, or NaN. */
export function periodDays(graph: Graph, x: string): string {
  const spellings = Array.from({ length: YEARS }, (_, at) => spellingsIn(FIRST_YEAR + at)).flat();
  const starts = spellings.map((spelling) => periodStart(spelling) ?? NaN);
  return graph.op('Gather', doubles([...starts, NaN]), graph.placeAmong(spellings, x));
}
