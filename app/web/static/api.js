// The service's calls, and the page's own questions to its server.

import { h } from "./dom.js";
import { recall } from "./storage.js";

const SERVICE = "batchloom.v1.SchedulerService/";
const SILENCE = 45_000; // ms; the server sends something every 15 s
const REJOIN = 1000; // ms
const PASSING = ["unavailable", "internal"];

// `faults` are { place, path, message }.
export class Refusal extends Error {
  constructor(code, message, faults = []) {
    super(message);
    Object.assign(this, { code, faults });
  }
}

export const faulty = (faults) => new Refusal("invalid_argument", faults[0].message, faults);

const unreachable = () => new Refusal("unavailable", "The server cannot be reached. What you entered is kept.");

function refusalOf({ code, message, details }) {
  if (code === "unauthenticated") dispatchEvent(new Event("unauthenticated"));
  const violations = details?.[0]?.debug?.fieldViolations ?? [];
  return new Refusal(code, message, violations.map(({ field = "", description }) => ({ path: field, message: description })));
}

async function post(path, body, signal) {
  const headers = { "Content-Type": "application/json" };
  const token = recall("token", null)?.secret;
  if (token) headers.Authorization = `Bearer ${token.replace(/[^ -~]/g, "?")}`;
  const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(body), signal }).catch(() => {
    throw unreachable();
  });
  if (response.ok) return response;
  const error = await response.json().catch(() => null); // a proxy's own page is no JSON
  throw error?.code ? refusalOf(error) : unreachable();
}

export async function call(method, request) {
  return (await post(SERVICE + method, request)).json();
}

// The answer is an object, or the Blob of a file.
export async function ask(question, request = {}) {
  const response = await post(`page/${question}`, request);
  if (!response.headers.get("Content-Type").includes("json")) return response.blob();
  const answer = await response.json();
  if (answer.faults) throw faulty(answer.faults);
  return answer;
}

async function* messages(method, request, signal) {
  const ending = new AbortController();
  let watchdog = setTimeout(() => ending.abort(), SILENCE);
  try {
    const response = await post(SERVICE + method, request, AbortSignal.any([signal, ending.signal]));
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = "", chunk; !(chunk = await reader.read().catch(() => ({ done: true }))).done; ) {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => ending.abort(), SILENCE);
      const lines = (rest + chunk.value).split("\n");
      rest = lines.pop();
      for (const message of lines.map((line) => JSON.parse(line))) {
        if (message.error) throw refusalOf(message.error);
        yield message;
      }
    }
  } finally {
    clearTimeout(watchdog);
    ending.abort();
  }
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// Each state of a job until it has finished, and null whenever the stream has to be joined again.
export async function* watch(jobId, signal) {
  while (!signal.aborted) {
    try {
      for await (const { job } of messages("WatchJob", { jobId, omitInterimResults: true }, signal)) {
        yield job;
        if (job.endTime) return;
      }
    } catch (error) {
      if (!PASSING.includes(error.code)) throw error;
    }
    if (!signal.aborted) yield null;
    await pause(REJOIN);
  }
}

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name.replace(/[^\p{L}\p{N}._-]+/gu, "-").replace(/^[.-]+/, "") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
