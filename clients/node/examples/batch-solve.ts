/**
 * Solves problem files as one batch on a server, and writes a result file for each.
 *
 *     node build/examples/batch-solve.js --output-dir results plant-a.json plant-b.json
 *
 * The problems are protobuf JSON, as `batchloom convert plant.yaml plant.json` writes it.
 */

import { randomUUID } from "node:crypto";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join, parse } from "node:path";
import { parseArgs } from "node:util";

import { fromJsonString, toJsonString } from "@bufbuild/protobuf";

import {
  connect,
  type Problem,
  ProblemSchema,
  ResultSchema,
  retrying,
  Status,
  watchBatch,
} from "../src/index.js";

const FIRST_CONTACT_MS = 5_000;

const { values, positionals: files } = parseArgs({
  allowPositionals: true,
  options: {
    server: { type: "string", default: "127.0.0.1:50051" },
    "output-dir": { type: "string", default: "results" },
    "time-limit": { type: "string", default: "60" },
    "tls-ca": { type: "string" },
  },
});

async function readProblem(file: string): Promise<Problem> {
  try {
    return fromJsonString(ProblemSchema, await readFile(file, "utf8"));
  } catch (error) {
    throw new Error(`${file}: ${(error as Error).message}`);
  }
}

async function main(): Promise<boolean> {
  const names = files.map((file) => parse(file).name);
  if (files.length === 0 || new Set(names).size < names.length) {
    throw new Error("name one or more problem files, each with a name of its own");
  }
  const problems = await Promise.all(files.map(readProblem));
  await mkdir(values["output-dir"], { recursive: true });
  const client = connect(values.server, {
    token: process.env.BATCHLOOM_TOKEN,
    tls: values["tls-ca"] ? { ca: await readFile(values["tls-ca"]) } : undefined,
  });

  const options = { timeLimit: Number(values["time-limit"]) };
  const request = {
    requestId: randomUUID(), // made once, so that a retry queues nothing twice
    entries: problems.map((problem) => ({ problem, options })),
  };
  const { batchId, jobs } = await retrying(() => client.submitBatch(request), FIRST_CONTACT_MS);

  let scheduled = 0;
  const changes = watchBatch(client, batchId, { omitInterimResults: true });
  for await (const { id, endTime, result, failure } of changes) {
    if (!endTime) continue;
    const index = jobs.findIndex((job) => job.id === id);
    if (result) {
      const json = toJsonString(ResultSchema, result, { useProtoFieldName: true });
      await writeFile(join(values["output-dir"], `${names[index]}.result.json`), json);
    }
    const outcome = failure?.message ?? Status[result?.status ?? Status.UNSPECIFIED];
    console.log(`${files[index]}: ${outcome}, objective ${result?.objective ?? "-"}`);
    if (!failure && result?.schedule) scheduled += 1;
  }
  return scheduled === files.length;
}

try {
  process.exitCode = (await main()) ? 0 : 1;
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exitCode = 1;
}
