import { AutopipeError } from '@autopipe/core';

export type Verb = 'read' | 'write' | 'list' | 'delete';

interface SdkError {
  readonly name?: string;
  readonly code?: string;
  readonly $metadata?: { readonly httpStatusCode?: number };
}

export const statusOf = (error: unknown): number | undefined => (error as SdkError).$metadata?.httpStatusCode;

const CONNECTION_FAILURE =
  /^(ECONN|ENOTFOUND|EAI_AGAIN|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|EPIPE|ERR_STREAM_PREMATURE|TimeoutError)/;

export function isConnectionFailure(error: unknown): boolean {
  const { name = '', code } = error as SdkError;
  return CONNECTION_FAILURE.test(code ?? name);
}

const permissions: Record<Verb, string> = {
  read: 's3:GetObject and s3:ListBucket (and kms:Decrypt, with a KMS key)',
  write: 's3:PutObject (and kms:GenerateDataKey and kms:Decrypt, with a KMS key)',
  list: 's3:ListBucket',
  delete: 's3:DeleteObject',
};

const reasons: [RegExp, string][] = [
  [
    /^CredentialsProviderError$/,
    'no AWS credentials were found. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE',
  ],
  [/^(InvalidAccessKeyId|SignatureDoesNotMatch|InvalidToken)$/, 'the server does not accept the credentials'],
  [/^(ExpiredToken|TokenProviderError)$/, 'the credentials have expired. Sign in again'],
  [/^RequestTimeTooSkewed$/, "this computer's clock is wrong"],
  [/^KMS\./, 'the KMS key cannot be used. Check its id, its region and its policy'],
  [/^(PermanentRedirect|AuthorizationHeaderMalformed)$/, 'the bucket is in another region. Set AWS_REGION'],
  [CONNECTION_FAILURE, 'the connection failed. Check the endpoint and the network'],
  [
    /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/,
    "the server's certificate is not trusted. Add its authority with NODE_EXTRA_CA_CERTS",
  ],
];

/**
 * An SDK error in plain words. Neither its message nor the error itself is passed on, since a server may echo keys,
 * tokens and signatures in them.
 */
export function explain(error: unknown, verb: Verb, file: string): unknown {
  const { name = '', code } = error as SdkError;
  if (error instanceof AutopipeError || name === 'AbortError') return error;
  const status = statusOf(error);
  const failure = (code: string, message: string): Error => new AutopipeError(code, message, { file });
  if (name === 'NoSuchBucket') return failure('not-found', `The bucket of ${file} does not exist.`);
  if (verb === 'read' && status === 404) return failure('not-found', `There is no file ${file}.`);
  if (verb === 'write' && status === 412) return failure('exists', `${file} already exists.`);
  const label = /^[\w.]{1,60}$/.exec(code ?? name)?.[0] ?? 'Error';
  const denied =
    status === 403 ? `access is denied. Check the credentials, and that they allow ${permissions[verb]}` : undefined;
  const reason = reasons.find(([pattern]) => pattern.test(label))?.[1] ?? denied ?? 'the request failed';
  return failure('service-failed', `Cannot ${verb} ${file}: ${reason} (${label}${status ? `, HTTP ${status}` : ''}).`);
}
