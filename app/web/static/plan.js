// One plan: while it is solved, and then its report and files, or why there is none.

import { ask, call, pause, save, watch } from "./api.js";
import { announce, button, count, fill, h, heading, hint, link, row } from "./dom.js";
import { Drawing, loadPlotly } from "./drawing.js";
import { attempt, conflict, notice, sentence, trouble, warnings } from "./findings.js";
import { goalWords, hasSchedule, madeAt, submit, titleOf } from "./jobs.js";
import { planAnew } from "./new-plan.js";

const BETWEEN_DRAWINGS = 700; // ms, so that the page stays easy to use while schedules pour in
const CURES = {
  FAILURE_REASON_MEMORY_LIMIT: "Plan a shorter period, or ask whoever runs the server for a higher memory limit.",
  FAILURE_REASON_INVALID_INPUT: "Correct the plant, and solve it again.",
};
const ANY_CURE = "Solve it again. If it fails once more, the server’s log has the details.";

export async function showPlan({ root, signal }, id) {
  const asked = call("GetJob", { jobId: id, omitResult: true });
  // These two take longest, so they begin at once. The drawing repeats one that fails.
  const early = ask("report", { jobs: [id] }).catch(() => null);
  loadPlotly().catch(() => {});
  const { job, options } = await asked;
  const view = new Plan(root, signal, job, options);
  if (job.endTime) await view.finish(await early);
  else view.follow().catch((error) => fill(view.outlet, trouble(error)));
}

class Plan {
  period = h("p");
  status = h("p", { className: "status" });
  bar = h("div", { className: "bar" });
  outlet = h("div");
  outcome = h("div");
  drawn = 0; // the count of improvements in the schedule that is shown

  constructor(root, signal, job, options) {
    Object.assign(this, { signal, job, options, drawing: new Drawing(job.id, signal) });
    this.parent = /^\w+$/.test(job.labels?.replan_of ?? "") && job.labels.replan_of;
    const made = hint(`Made ${madeAt(job)}`, job.submittedBy && ` by ${job.submittedBy}`);
    fill(root, heading(titleOf(job), this.period, this.status), this.bar, this.outlet, this.outcome, this.drawing.root, h("footer", {}, made));
  }

  async follow() {
    const words = h("span");
    const meter = h("progress", { max: this.options.timeLimit, value: 0, ariaLabel: "Time used" });
    const stop = attempt(this.outlet, () => call("CancelJob", { jobId: this.job.id }));
    fill(this.bar, button("Stop and keep the best", stop, { className: "primary" }), meter, words);
    this.bar.classList.add("live");
    fill(this.outcome, h("p", { className: "waiting" }, "The chart appears with the first schedule."));
    const drawing = this.keepDrawing();
    let wasLost = false;
    for await (const job of watch(this.job.id, this.signal)) {
      if (job) this.job = job;
      words.textContent = job ? this.progressWords() : "The server cannot be reached. Trying again…";
      if (wasLost === Boolean(job)) announce(words.textContent);
      wasLost = !job;
      meter.value = this.job.progress?.seconds ?? 0;
    }
    await drawing;
    while (!this.signal.aborted) {
      try {
        return await this.finish();
      } catch (error) {
        if (error.code !== "unavailable") throw error;
        await pause(BETWEEN_DRAWINGS);
      }
    }
  }

  progressWords() {
    const { state, progress, improvements = 0 } = this.job;
    if (state === "JOB_STATE_QUEUED") return "Waiting for its turn on the server.";
    const found = hasSchedule(this.job) ? `The best of ${count(improvements, "schedule")}: ${goalWords(this.job)}` : "Looking for a first schedule";
    return `Solving, ${Math.round(progress?.seconds ?? 0)} of ${this.options.timeLimit} s. ${found}.`;
  }

  // Always the latest schedule, however many have come meanwhile.
  async keepDrawing() {
    while (!this.job.endTime && !this.signal.aborted) {
      const { improvements = 0 } = this.job;
      if (improvements === this.drawn || !hasSchedule(this.job)) {
        await pause(100);
        continue;
      }
      try {
        await this.draw();
        this.drawn = improvements;
      } catch (error) {
        if (error.code !== "unavailable") return fill(this.outlet, trouble(error));
      }
      if (!this.job.endTime) await pause(BETWEEN_DRAWINGS);
    }
  }

  async draw(known = null) {
    const answer = known && !known.isBrief ? known : await ask("report", { jobs: [this.job.id] });
    this.period.textContent = answer.period;
    const before = this.verdict();
    await this.drawing.show(answer);
    fill(this.outcome);
    if (!this.job.endTime && this.verdict() !== before) announce(this.verdict());
    return answer;
  }

  verdict() {
    return this.drawing.root.querySelector(".verdict")?.textContent ?? "";
  }

  async finish(known = null) {
    const { job } = this;
    let isCycle = false;
    if (hasSchedule(job)) {
      const answer = await this.draw(known);
      isCycle = answer.isCycle;
      fill(this.status, h("strong", {}, `${answer.status}.`));
    }
    const failure = job.failure && this.failure();
    fill(this.outcome, failure || (!hasSchedule(job) && (await this.whyNone())));
    const hadFocus = this.bar.contains(document.activeElement);
    this.bar.classList.remove("live");
    fill(this.bar, hasSchedule(job) ? this.actions(isCycle) : this.waysBack());
    if (hadFocus) this.bar.querySelector("a, button").focus();
    if (!this.signal.aborted) announce(hasSchedule(job) ? `The plan is ready. ${this.verdict()}` : "There is no schedule.");
  }

  failure() {
    const { reason, message = "" } = this.job.failure;
    return notice("fault", "The solve failed", h("p", {}, sentence(message)),
      hasSchedule(this.job) && h("p", {}, "The best schedule until then is shown below, and is valid."),
      h("h4", {}, "What to try"), h("p", {}, CURES[reason] ?? ANY_CURE));
  }

  async whyNone() {
    const { result = {} } = (await call("GetJob", { jobId: this.job.id })).job;
    const isAboutOrders = result.explanation?.conflict?.some(({ path }) => path?.startsWith("orders")) ?? true;
    const cure = isAboutOrders && hint("When you change it, you can allow late or missed orders under “If not every order can be on time”.");
    const remarks = warnings(result.warnings ?? []);
    if (result.status === "STATUS_INFEASIBLE") return [conflict("No schedule can exist for this", result.explanation ?? {}, {}, cure), remarks];
    const wasStopped = this.job.state === "JOB_STATE_CANCELLED";
    const title = wasStopped ? "It was stopped before it had a schedule" : "No schedule was found in the time given";
    const { summary = "One may still exist.", alternatives = [], ...rest } = result.explanation ?? {};
    return [conflict(title, { ...rest, summary, alternatives: [...alternatives, "Solve it again, for longer."] }, {}, cure), remarks];
  }

  waysBack() {
    const { job, parent } = this;
    const timeLimit = this.options.timeLimit * (job.state === "JOB_STATE_SUCCEEDED" ? 2 : 1);
    const again = attempt(this.outlet, async () => {
      const { problem, options } = await call("GetJob", { jobId: job.id, omitResult: true, includeProblem: true });
      await submit({ problem, options: { ...options, timeLimit }, labels: job.labels }, titleOf(job));
    });
    return [
      parent
        ? link("Change the replan", `#/plan/${parent}/replan`, "button primary")
        : button("Change it and try again", attempt(this.outlet, () => planAnew(job)), { className: "primary" }),
      job.status !== "STATUS_INFEASIBLE" && button(`Solve again, for ${timeLimit} s`, again),
      this.downloads(this.plantFiles()),
    ];
  }

  actions(isCycle) {
    const { job, parent } = this;
    const exported = (format) => async () => {
      const { content, mediaType } = await call("ExportSchedule", { jobId: job.id, format: `EXPORT_FORMAT_${format}` });
      return new Blob([Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0))], { type: mediaType });
    };
    return [
      !isCycle && link("Replan", `#/plan/${job.id}/replan`, "button primary"),
      parent && link("Set beside the last plan", `#/compare/${parent}/${job.id}`, "button"),
      button("New plan for this plant", attempt(this.outlet, () => planAnew(job))),
      this.downloads([
        ["Dispatch list (workbook)", "dispatch.xlsx", exported("XLSX")],
        ["Dispatch list (CSV)", "dispatch.csv", exported("CSV")],
        ["B2MML", "b2mml.xml", exported("B2MML")],
        ["Report, to read offline", "report.html", () => ask("report-file", { jobs: [job.id] })],
        ["Result (JSON)", "result.json", () => ask("result-file", { jobs: [job.id] })],
        ...this.plantFiles(),
      ]),
    ];
  }

  plantFiles() {
    const jobs = [this.job.id];
    return [
      ["Plant and orders (workbook)", "plant.xlsx", () => ask("problem-file", { jobs, workbook: true })],
      ["Plant and orders (YAML)", "plant.yaml", () => ask("problem-file", { jobs })],
    ];
  }

  downloads(files) {
    const stem = [...titleOf(this.job)].slice(0, 60).join("");
    const summary = h("summary", { className: "button" }, "Download");
    const close = () => {
      if (menu.contains(document.activeElement)) summary.focus();
      menu.open = false;
    };
    const entries = files.map(([label, name, get]) => button(label, attempt(this.outlet, async () => {
      save(await get().finally(close), `${stem} ${name}`);
    })));
    const menu = h("details", { className: "menu" }, summary, row(entries));
    menu.addEventListener("keydown", ({ key }) => key === "Escape" && close());
    addEventListener("click", ({ target }) => menu.contains(target) || (menu.open = false), { signal: this.signal });
    return menu;
  }
}
