import { codeOf, messageOf, TidemarkError } from '../support/errors.js';
import { CredentialsTimeout } from './s3-client.js';
import { ForeignReply } from './s3-replies.js';

/** The HTTP status of a request that was refused. */
export function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

/** Whether S3 itself said so. A 404 may also mean that there is no such bucket, or no S3 server. */
export function isNoSuchKey(error: unknown): boolean {
  return error instanceof Error && error.name === 'NoSuchKey';
}

function adviceFor(error: unknown): string {
  const status = statusOf(error) ?? 0;
  const name = error instanceof Error ? error.name : '';
  if (error instanceof CredentialsTimeout || name === 'CredentialsProviderError')
    return 'Check AWS_ACCESS_KEY_ID, the AWS profile or the role.';
  if (status >= 500 || status === 429) return 'The server is busy or out of order.';
  if (error instanceof ForeignReply) return 'Check that AWS_ENDPOINT_URL is the S3 API, and not a console or a proxy.';
  if (name === 'TimeoutError' || codeOf(error)) return 'Check the network and AWS_ENDPOINT_URL.';
  if (status === 404) return 'Check the bucket and the key.';
  return status ? 'Check the AWS credentials and their rights, AWS_REGION and AWS_ENDPOINT_URL.' : '';
}

function causeOf(error: unknown): string {
  const status = statusOf(error);
  if (error instanceof TidemarkError) return error.message;
  if (status) return `HTTP ${status}, ${messageOf(error)}`;
  // The SDK's words for this are about its own insides.
  if (error instanceof Error && error.name === 'TimeoutError' && !codeOf(error)) return 'no answer came in time';
  return messageOf(error) || codeOf(error) || String(error);
}

export function explained(location: string, endpoint: string, error: unknown): TidemarkError {
  const cause = causeOf(error).replace(/\.$/, '');
  const told = new TidemarkError(`${location}: ${cause} (at ${endpoint}). ${adviceFor(error)}`.trim(), {
    cause: error,
  });
  // The code that a folder gives for the same.
  return statusOf(error) === 403 ? Object.assign(told, { code: 'EACCES' }) : told;
}
