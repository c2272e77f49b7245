/**
 * Replans a job as an MES would, knowing only its id, and writes the new dispatch list.
 *
 *     node build/examples/replan.js --time 6 --freeze 2 --move-cost 50 --output list.csv JOB
 *
 * `--actuals` names a file with what really happened, as the protobuf JSON of `Actuals`.
 */

import { randomUUID } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { parseArgs } from "node:util";

import { fromJsonString } from "@bufbuild/protobuf";

import { ActualsSchema, connect, ExportFormat, retrying, waitForJob } from "../src/index.js";

const FIRST_CONTACT_MS = 5_000;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    server: { type: "string", default: "127.0.0.1:50051" },
    time: { type: "string" },
    actuals: { type: "string" },
    freeze: { type: "string", default: "0" },
    "move-cost": { type: "string", default: "0" },
    "time-limit": { type: "string", default: "60" },
    output: { type: "string", default: "dispatch.csv" },
  },
});

async function main(): Promise<void> {
  const [jobId] = positionals;
  if (positionals.length !== 1 || !values.time) throw new Error("give --time, and a job's id");
  const client = connect(values.server, { token: process.env.BATCHLOOM_TOKEN });

  const advance = {
    jobId,
    when: { case: "time", value: Number(values.time) } as const,
    actuals: fromJsonString(ActualsSchema, values.actuals ? await readFile(values.actuals, "utf8") : "{}"),
    freeze: Number(values.freeze),
  };
  const { problem, warnings } = await retrying(() => client.advanceProblem(advance), FIRST_CONTACT_MS);
  for (const warning of warnings) console.error(`warning: ${warning}`);

  const submission = {
    problem,
    warmStartJobId: jobId,
    options: { timeLimit: Number(values["time-limit"]), moveCost: Number(values["move-cost"]) },
    requestId: randomUUID(),
  };
  const { job } = await retrying(() => client.submitJob(submission));
  const { id, result, failure } = await waitForJob(client, job!.id);
  if (failure) throw new Error(failure.message);

  const { difference } = await retrying(() => client.diffResults({ oldJobId: jobId, newJobId: id }));
  const { added, dropped, moved, unchanged } = difference!;
  console.log(`job ${id}: moves cost ${result!.moveCost}`);
  console.log(`${unchanged} unchanged, ${moved.length} moved, ${dropped.length} dropped, ${added.length} added`);

  const { content } = await retrying(() => client.exportSchedule({ jobId: id, format: ExportFormat.CSV }));
  await writeFile(values.output, content);
}

try {
  await main();
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exitCode = 1;
}
