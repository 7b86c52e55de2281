// The HTML reports. Their charting library is large, so it loads when the first report is made.
import type * as Report from '@autopipe/report';

type Reports = typeof Report;
type Lazy<Name extends keyof Reports> = (...args: Parameters<Reports[Name]>) => Promise<string>;

const load = (): Promise<Reports> => import('@autopipe/report');

/** A profile as one self-contained HTML page. */
export const profileReport: Lazy<'profileReport'> = async (...args) => (await load()).profileReport(...args);

/** What `train` reported, as one self-contained HTML page. */
export const trainingReport: Lazy<'trainingReport'> = async (...args) => (await load()).trainingReport(...args);

/** An evaluation as one self-contained HTML page. */
export const evaluationReport: Lazy<'evaluationReport'> = async (...args) => (await load()).evaluationReport(...args);

/** A drift comparison as one self-contained HTML page. */
export const driftReport: Lazy<'driftReport'> = async (...args) => (await load()).driftReport(...args);
