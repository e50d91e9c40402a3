import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import { formatDuration, parseDuration } from '../support/duration.js';
import { messageOf, TidemarkError, UsageError } from '../support/errors.js';
import { resolvesWithin } from '../support/resolves-within.js';
import { configuredRegion } from './s3-profile.js';
import { checkReply, type Reply } from './s3-replies.js';

const ATTEMPTS = 5;
const CONNECT_MS = 10_000;
/** A request may last this many times as long as it may be silent, and its answer as long again. */
const SILENCES_IN_ALL = 15;

export interface Connection {
  client: S3Client;
  /** Names the server in messages. */
  endpoint: string;
}

/** The SDK keeps waiting for these credentials, so its client is of no more use. */
export class CredentialsTimeout extends TidemarkError {}

/** An answer that trickles. By its name the SDK knows to try again. */
export class SlowReply extends TidemarkError {
  override name = 'TimeoutError';
}

/** Takes its credentials, region and endpoint from where every AWS tool does. */
export async function connectToS3(env: NodeJS.ProcessEnv): Promise<Connection> {
  // The notice is about the SDK's later versions, and would be in the log of every run.
  env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const silenceMs = longestSilence(env);
  const region = await configuredRegion(env);
  const common: S3ClientConfig = {
    maxAttempts: Number(env.AWS_MAX_ATTEMPTS) || ATTEMPTS,
    requestHandler: {
      connectionTimeout: Math.min(CONNECT_MS, silenceMs),
      socketTimeout: silenceMs,
      requestTimeout: silenceMs * SILENCES_IN_ALL,
      throwOnRequestTimeout: true,
    },
    // A server that never says "continue" would be waited for as long as a whole request.
    expectContinueHeader: false,
    // A download asks for its checksum itself, since the rest of one that broke off must not.
    responseChecksumValidation: 'WHEN_REQUIRED',
  };
  const aws = new S3Client({ ...common, region, followRegionRedirects: true });
  const url = await aws.config.serviceConfiguredEndpoint?.();
  const client = url ? clientForOtherServer({ ...common, region: region ?? 'us-east-1' }) : aws;
  awaitCredentials(client, silenceMs);
  checkReplies(client, silenceMs * SILENCES_IN_ALL);
  keepUploadErrors(client);
  return { client, endpoint: url ? nameOf(url) : 'AWS' };
}

function longestSilence(env: NodeJS.ProcessEnv): number {
  try {
    const ms = parseDuration(env.TIDEMARK_S3_TIMEOUT || '60s');
    if (ms > 0 && ms <= parseDuration('1d')) return ms;
    throw new Error('It must be more than 0s, and at most 1d.');
  } catch (error) {
    throw new UsageError(`TIDEMARK_S3_TIMEOUT: ${messageOf(error)}`);
  }
}

/** Without a password that the URL may hold. */
function nameOf(url: string): string {
  if (URL.canParse(url) && /^https?:/i.test(url)) return new URL(url).origin;
  throw new UsageError('The S3 endpoint, in AWS_ENDPOINT_URL or the AWS profile, must start with http:// or https://.');
}

/** Other makers' servers seldom have a host name for each bucket, or take the newer checksums in an upload. */
function clientForOtherServer(config: S3ClientConfig): S3Client {
  const client = new S3Client({ ...config, forcePathStyle: true, requestChecksumCalculation: 'WHEN_REQUIRED' });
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

/** Credentials can come from a program or a service, and the SDK would wait for those for ever. */
function awaitCredentials(client: S3Client, ms: number): void {
  client.middlewareStack.add(
    (next) => async (call) => {
      if (await resolvesWithin(client.config.credentials(), ms)) return next(call);
      throw new CredentialsTimeout(`the AWS credentials did not come within ${formatDuration(ms)}`);
    },
    { step: 'initialize', priority: 'high' },
  );
}

function checkReplies(client: S3Client, bodyMs: number): void {
  client.middlewareStack.add(
    (next, { commandName = '' }) =>
      async (call) => {
        const result = await next(call);
        const reply = result.response as Reply;
        const { body } = reply;
        const giveUp = () => body.destroy(new SlowReply(`the answer took more than ${formatDuration(bodyMs)}`));
        const timer = setTimeout(giveUp, bodyMs).unref();
        body.once('close', () => clearTimeout(timer));
        await checkReply(commandName, reply);
        return result;
      },
    // Nearest to the wire.
    { step: 'deserialize', priority: 'low' },
  );
}

/** A failed upload is aborted. If that fails too, its error would take the place of the cause. */
function keepUploadErrors(client: S3Client): void {
  const ignored = { response: {}, output: { $metadata: {} } };
  client.middlewareStack.add(
    (next, { commandName }) =>
      (call) =>
        commandName === 'AbortMultipartUploadCommand' ? next(call).catch(() => ignored) : next(call),
    { step: 'initialize', priority: 'high' },
  );
}
