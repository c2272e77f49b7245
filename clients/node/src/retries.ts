/** Which failures pass by themselves, and how long to wait for that. */

import { setTimeout as sleep } from "node:timers/promises";

import { Code, ConnectError } from "@connectrpc/connect";

export const RETRY_FOR_MS = 120_000;

/** Node's codes for a network or a connection that is down. Connect reports most as Internal. */
const NETWORK_ERRORS = new Set([
  "EADDRNOTAVAIL",
  "EAI_AGAIN",
  "ECONNABORTED",
  "ECONNREFUSED",
  "ECONNRESET",
  "EHOSTDOWN",
  "EHOSTUNREACH",
  "ENETDOWN",
  "ENETRESET",
  "ENETUNREACH",
  "ENOBUFS",
  "ENOTCONN",
  "ENOTFOUND",
  "EPIPE",
  "ETIMEDOUT",
  "ERR_HTTP2_GOAWAY_SESSION",
  "ERR_HTTP2_INVALID_SESSION",
  "ERR_HTTP2_SESSION_ERROR",
  "ERR_HTTP2_STREAM_ERROR",
  "ERR_SOCKET_CLOSED",
  "ERR_STREAM_PREMATURE_CLOSE",
]);

/** Connect's words for a stream that was cut. Their codes also stand for other failures. */
const CUT = new RegExp(
  "^(http/2 stream closed with error code (CANCEL|INTERNAL_ERROR)|received GOAWAY" +
    "|protocol error: (missing status|incomplete envelope)|expected open session)",
);

/** Repeats a call while the server is away. A submission is safe to repeat with a `requestId`. */
export async function retrying<T>(call: () => Promise<T>, forMs = RETRY_FOR_MS): Promise<T> {
  const giveUp = Date.now() + forMs;
  for (;;) {
    try {
      return await call();
    } catch (error) {
      await pauseOrThrow(error, giveUp);
    }
  }
}

/** Waits before the next try, or throws the error where there is to be none. */
export async function pauseOrThrow(error: unknown, giveUp: number, signal?: AbortSignal) {
  if (signal?.aborted || !isTransient(error) || Date.now() >= giveUp) throw error;
  // An abort ends the pause, and then fails the next call as it fails any other.
  await sleep(250 + 250 * Math.random(), undefined, { signal }).catch(() => {});
}

function isTransient(error: unknown): boolean {
  if (!(error instanceof ConnectError)) return false;
  if (error.code === Code.Unavailable || error.code === Code.Aborted) return true;
  // The server's own word: Canceled as it stops, and Internal for a real failure.
  if (error.metadata.has("grpc-status")) return error.code === Code.Canceled;
  if (CUT.test(error.rawMessage)) return true;
  // Any other Canceled is the caller's abort, whatever reason it gave.
  return error.code !== Code.Canceled && isNetworkError(error.cause);
}

function isNetworkError(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { code } = error as NodeJS.ErrnoException;
  return NETWORK_ERRORS.has(code ?? "") || isNetworkError(error.cause);
}
