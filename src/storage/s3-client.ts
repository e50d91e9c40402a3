import { S3Client } from '@aws-sdk/client-s3';

const ATTEMPTS = 5;

/** Takes its credentials, region and endpoint from where every AWS tool does. */
export function createS3Client(env: NodeJS.ProcessEnv): S3Client {
  // The notice is about the SDK's later versions, and would be in the log of every run.
  env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const common = {
    maxAttempts: Number(env.AWS_MAX_ATTEMPTS) || ATTEMPTS,
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 },
  };
  if (!env.AWS_ENDPOINT_URL_S3 && !env.AWS_ENDPOINT_URL)
    return new S3Client({ ...common, followRegionRedirects: true });

  // Other makers' servers seldom have a host name for each bucket, a region, or the newer checksums.
  const client = new S3Client({
    ...common,
    region: env.AWS_REGION || 'us-east-1',
    forcePathStyle: true,
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  });
  // The SDK lists "/bucket/" where other clients list "/bucket", and some servers check the signature of the latter.
  client.middlewareStack.add(
    (next, { commandName }) =>
      (call) => {
        const request = call.request as { path: string };
        if (commandName === 'ListObjectsV2Command') request.path = request.path.replace(/\/$/, '');
        return next(call);
      },
    { step: 'build' },
  );
  return client;
}
