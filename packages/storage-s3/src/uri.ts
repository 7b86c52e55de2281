import { AutopipeError } from '@autopipe/core';

export interface Address {
  readonly Bucket: string;
  readonly Key: string;
}

/** The key is taken as it stands: `%`, `?` and `#` are ordinary characters, as in the AWS CLI. */
export function parseUri(uri: string): Address {
  const match = /^s3a?:\/\/([\w.-]+)(?:\/(.*))?$/is.exec(uri);
  if (match) return { Bucket: match[1], Key: match[2] ?? '' };
  // The URI is not repeated where it may hold keys, as in s3a://KEY:SECRET@bucket.
  const message = uri.includes('@')
    ? 'An S3 URI must not hold credentials. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or use a profile.'
    : `${JSON.stringify(uri)} is not an S3 URI. Write it as s3://BUCKET/KEY.`;
  throw new AutopipeError('bad-path', message);
}
