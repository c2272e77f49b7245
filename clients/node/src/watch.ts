/** Following a job or a batch through as many streams as it takes. */

import { Code, ConnectError } from "@connectrpc/connect";

import type { SchedulerClient } from "./connection.js";
import type { Job } from "./generated/batchloom/v1/service_pb.js";
import { pauseOrThrow, RETRY_FOR_MS, retrying } from "./retries.js";

export interface WatchOptions {
  /** Ends the watch with the code Canceled. The jobs go on. */
  signal?: AbortSignal;
  /** How long to keep trying in each outage. The default is 120000. */
  retryForMs?: number;
  /** Leaves the result out of all but a job's last state. */
  omitInterimResults?: boolean;
}

type Open = (signal: AbortSignal) => AsyncIterable<{ job?: Job }>;

/** Follows a job, also across a restart of the server, and returns it finished, with its result. */
export async function waitForJob(
  client: SchedulerClient,
  jobId: string,
  onChange?: (job: Job) => void,
  options: WatchOptions = {},
): Promise<Job> {
  let last!: Job;
  for await (last of watchJob(client, jobId, { omitInterimResults: !onChange, ...options })) {
    onChange?.(last);
  }
  return last;
}

/** Each job of a batch, now and after each change, until all have finished. Each end comes once. */
export async function* watchBatch(
  client: SchedulerClient,
  batchId: string,
  options: WatchOptions = {},
): AsyncGenerator<Job, void> {
  const ended = new Set<string>();
  for await (const job of statesOfBatch(client, batchId, options)) {
    if (ended.has(job.id)) continue;
    if (job.endTime) ended.add(job.id);
    yield job;
  }
}

async function* statesOfBatch(client: SchedulerClient, batchId: string, options: WatchOptions) {
  const request = { batchId, omitInterimResults: options.omitInterimResults };
  try {
    return yield* rejoining((signal) => client.watchBatch(request, { signal }), options);
  } catch (error) {
    if (ConnectError.from(error).code !== Code.Unimplemented) throw error;
  }
  // An older server has only a stream for each job.
  for (const id of await jobsOfBatch(client, batchId, options)) {
    try {
      yield* watchJob(client, id, options);
    } catch (error) {
      if (ConnectError.from(error).code !== Code.NotFound) throw error; // deleted since it was listed
    }
  }
}

/** The ids, oldest first. */
async function jobsOfBatch(client: SchedulerClient, batchId: string, options: WatchOptions) {
  const ids: string[] = [];
  let pageToken = "";
  do {
    const list = () => client.listJobs({ batchId, pageToken }, { signal: options.signal });
    const page = await retrying(list, options.retryForMs);
    ids.push(...page.jobs.map((job) => job.id));
    pageToken = page.nextPageToken;
  } while (pageToken);
  if (batchId && ids.length > 0) return ids.reverse(); // an empty id lists every job
  throw new ConnectError(`there is no batch '${batchId}'`, Code.NotFound);
}

async function* watchJob(client: SchedulerClient, jobId: string, options: WatchOptions) {
  const request = { jobId, omitInterimResults: options.omitInterimResults };
  async function* open(signal: AbortSignal) {
    yield* client.watchJob(request, { signal });
    throw new ConnectError("the stream ended before the job", Code.Unavailable);
  }
  for await (const job of rejoining(open, options)) {
    yield job;
    if (job.endTime) return;
  }
}

/** The jobs that a stream brings, and the next one after each cut, until one ends well. */
async function* rejoining(open: Open, { signal, retryForMs = RETRY_FOR_MS }: WatchOptions) {
  let giveUp: number | undefined;
  for (;;) {
    // Leaving a loop does not close Connect's stream, which would keep the program alive.
    const stream = new AbortController();
    const abort = () => stream.abort(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    try {
      for await (const { job } of open(stream.signal)) {
        giveUp = undefined;
        if (job) yield job;
      }
      return;
    } catch (error) {
      giveUp ??= Date.now() + retryForMs;
      await pauseOrThrow(error, giveUp, signal);
    } finally {
      signal?.removeEventListener("abort", abort);
      stream.abort();
    }
  }
}
