// Spark's and gRPC's failures as one message.
import { AutopipeError } from '@autopipe/core';
import { status, type ServiceError } from '@grpc/grpc-js';
import { withUserNames } from '../table/names.js';
import { errorInfo, isDrop, type Channel } from './channel.js';

const MAX_LENGTH = 600;
/** Where this is set, gRPC trusts that file in place of Node's authorities. */
const ROOTS = 'GRPC_DEFAULT_SSL_ROOTS_FILE_PATH';

/** What people meet most, with the code that the same fault has here, and what to do. */
const known: readonly (readonly [pattern: RegExp, code: string, advice: string])[] = [
  [/PATH_NOT_FOUND/, 'not-found', 'The path is read by the cluster, not by this machine.'],
  [/TABLE_OR_VIEW_NOT_FOUND|SCHEMA_NOT_FOUND/, 'not-found', ''],
  [/ALREADY_EXISTS/, 'exists', ''],
  [/DATA_SOURCE_NOT_FOUND/, 'unsupported', "The cluster needs that format's jar."],
  [/No FileSystem for scheme "s3"/, 'unsupported', 'Most clusters read S3 as s3a://.'],
  [/MALFORMED_(CSV_)?RECORD/, 'bad-value', 'Check the separator, the quote and the format.'],
  [/MUST NOT be NaN/, 'bad-value', "Spark's learners take no gaps: put an Imputer before the VectorAssembler."],
  [/Unseen label|encountered NULL|Encountered null|USER_RAISED_EXCEPTION/, 'bad-value', ''],
  [
    /SESSION_(CHANGED|CLOSED|NOT_FOUND)/,
    'service-failed',
    'The server restarted or ended the session. Run the job again.',
  ],
];

/** The sentence that matters in a JVM's message, without its wrappers, stack frames and query plan. */
export function gist(message: string): string {
  const cause =
    message
      .split(/\nDriver stacktrace:/)[0]
      .split('Caused by: ')
      .at(-1) ?? '';
  const text = cause
    .replace(/^Job aborted due to stage failure: .*?most recent failure: .*?\) ?\(.*?\): /, '')
    .split(/\s*SQLSTATE: |\nIf you did not qualify|\n\s+at |;\n|\n== /)[0]
    .replace(/^(?:[a-z]\w*\.)+[A-Z][\w$]*: /, '')
    .replace(/^requirement failed: /, '')
    .replace(/\s+/g, ' ')
    .trim();
  if (text.length > MAX_LENGTH) return `${text.slice(0, MAX_LENGTH)}…`;
  return /[.?!]$/.test(text) ? text : `${text}.`;
}

/** A call's status holds only the start of the outermost message. The server keeps the chain of causes. */
async function causesOf(channel: Channel, errorId: string | undefined): Promise<string[]> {
  if (errorId === undefined) return [];
  const { root = 0, errors = [] } = await channel
    .call('FetchErrorDetails', { errorId }, { seconds: 10 })
    .catch(() => ({ root: 0, errors: [] }));
  const chain = new Set([errors.at(root)]);
  for (const error of chain) if (error?.cause !== undefined) chain.add(errors.at(error.cause));
  return [...chain].flatMap((error) => (error?.message ? [error.message] : []));
}

function connectionProblem({ address, serverSession }: Channel, error: ServiceError): string | undefined {
  const server = `Spark at ${address.authority}`;
  if (error.code === status.UNAUTHENTICATED || error.code === status.PERMISSION_DENIED) {
    const advice = 'Give it as sc://HOST:PORT/;token=TOKEN, or in SPARK_CONNECT_AUTHENTICATE_TOKEN.';
    return `${server} ${address.token === undefined ? 'wants a token' : 'refused the token'}. ${advice}`;
  }
  if (error.code === status.UNIMPLEMENTED) return `${address.authority} is not the Connect server of Spark 4.`;
  if (!isDrop(error) && error.code !== status.DEADLINE_EXCEEDED) return undefined;
  const reason = error.details
    .replace(/^.*Last error: (Error: )?|\.? ?Resolution note:.*$| \(\d{4}-.*?Z\)/gs, '')
    .trim();
  if (serverSession !== undefined) return `The connection to ${server} was lost, and did not come back (${reason}).`;
  const advice = /certificate/i.test(reason)
    ? `To trust a private authority, name its certificate in ${process.env[ROOTS] ? ROOTS : 'NODE_EXTRA_CA_CERTS'}.`
    : `Check that its Connect server is running, and that it ${address.tls ? 'uses TLS' : 'does not need use_ssl=true'}.`;
  return `${server} cannot be reached (${reason}). ${advice}`;
}

/** The call's own error is not kept as the cause: a server can echo the token in it. */
export async function readableError(channel: Channel, error: ServiceError): Promise<AutopipeError> {
  const { token } = channel.address;
  const clean = (text: string): string => withUserNames(token === undefined ? text : text.replaceAll(token, '***'));
  const problem = connectionProblem(channel, error);
  if (problem) return new AutopipeError('service-failed', clean(problem));
  const causes = await causesOf(channel, errorInfo(error)?.errorId);
  const gists = (causes.length > 0 ? causes : [error.details]).map((message) => gist(clean(message)));
  // The innermost cause is the fault itself, unless one on the way to it is a fault that we can advise on.
  const text = gists.findLast((one) => known.some(([pattern]) => pattern.test(one))) ?? gists[gists.length - 1];
  const [, code = 'service-failed', advice = ''] = known.find(([pattern]) => pattern.test(text)) ?? [];
  return new AutopipeError(code, `Spark: ${text.replace(/^\[[A-Z_\d.]+\] /, '')} ${advice}`.trimEnd());
}
