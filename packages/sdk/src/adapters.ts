// The adapters that a small install leaves out. Each loads on first use, and says what to install if it is absent.
// No public declaration may import this file, since their types may be absent too.
import { notInstalled } from '@autopipe/core/internal';
import type * as SparkConnect from '@autopipe/spark-connect';
import type * as Sql from '@autopipe/sql';
import type * as S3 from '@autopipe/storage-s3';

export const s3Adapter = (): Promise<typeof S3> =>
  import('@autopipe/storage-s3').catch(notInstalled('S3', '@autopipe/storage-s3'));

export const sparkAdapter = (): Promise<typeof SparkConnect> =>
  import('@autopipe/spark-connect').catch(notInstalled('A Spark cluster', '@autopipe/spark-connect'));

export const sqlAdapter = (): Promise<typeof Sql> =>
  import('@autopipe/sql').catch(notInstalled('A database', '@autopipe/sql'));
