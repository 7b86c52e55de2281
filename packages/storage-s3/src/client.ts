import type * as Sdk from '@aws-sdk/client-s3';

/** What is left out comes from the AWS SDK's usual environment variables and shared config files. */
export interface S3Options {
  /** The address of an S3-compatible server. By default, `AWS_ENDPOINT_URL_S3` or `AWS_ENDPOINT_URL`. */
  readonly endpoint?: string;
  readonly region?: string;
  /** Puts the bucket in the path and not in the host name. On by default with a custom endpoint. */
  readonly forcePathStyle?: boolean;
  /** Replaces the standard credential chain. */
  readonly credentials?: {
    readonly accessKeyId: string;
    readonly secretAccessKey: string;
    readonly sessionToken?: string;
  };
  /** Encrypts what is written with this KMS key (SSE-KMS). By default, `AUTOPIPE_S3_KMS_KEY_ID`. */
  readonly kmsKeyId?: string;
  /** Bytes in each part of an upload: at least 5 MiB, and by default 8 MiB. */
  readonly partSize?: number;
}

export interface Connection {
  readonly sdk: typeof Sdk;
  readonly client: Sdk.S3Client;
}

const QUIET = 'AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED';

export async function connect(options: S3Options): Promise<Connection> {
  const sdk = await import('@aws-sdk/client-s3');
  const { env } = process;
  const isCustom = Boolean(options.endpoint ?? (env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL));
  const ownChecksums = isCustom ? 'WHEN_REQUIRED' : undefined;
  const config: Sdk.S3ClientConfig = {
    endpoint: options.endpoint,
    region: options.region ?? (env.AWS_REGION || env.AWS_DEFAULT_REGION || undefined),
    // The SDK adds to the object that it is given.
    credentials: options.credentials && { ...options.credentials },
    forcePathStyle: options.forcePathStyle ?? isCustom,
    followRegionRedirects: true,
    // Many compatible servers reject the checksums that the SDK adds by default.
    requestChecksumCalculation: ownChecksums,
    responseChecksumValidation: ownChecksums,
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 300_000 },
  };
  // The SDK warns that its later releases need a newer Node. Ours is pinned, so there is nothing for a user to do.
  const before = env[QUIET];
  env[QUIET] = 'true';
  const client = new sdk.S3Client(config);
  if (before === undefined) Reflect.deleteProperty(env, QUIET);
  else env[QUIET] = before;
  const hasRegion = await client.config.region().then(Boolean, () => false);
  // A bucket elsewhere answers with a redirect, which is followed.
  return { sdk, client: hasRegion ? client : new sdk.S3Client({ ...config, region: 'us-east-1' }) };
}
