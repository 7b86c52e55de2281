// The HTML reports. Their charting library is large, so it loads when the first report is made.
import type * as Report from '@autopipe/report';

type Reports = typeof Report;
type Lazy<Name extends keyof Reports> = (...args: Parameters<Reports[Name]>) => Promise<string>;

const load = (): Promise<Reports> => import('@autopipe/report');

/** A profile as one self-contained HTML page. */
export const profileHtml: Lazy<'profileHtml'> = async (...args) => (await load()).profileHtml(...args);

/** What `train` reported, as one self-contained HTML page. */
export const trainingHtml: Lazy<'trainingHtml'> = async (...args) => (await load()).trainingHtml(...args);

/** An evaluation as one self-contained HTML page. */
export const evaluationHtml: Lazy<'evaluationHtml'> = async (...args) => (await load()).evaluationHtml(...args);

/** A drift comparison as one self-contained HTML page. */
export const driftHtml: Lazy<'driftHtml'> = async (...args) => (await load()).driftHtml(...args);
