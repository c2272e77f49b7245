// Earlier plans: finding, deleting, and choosing two to compare. The address holds the search.

import { call, pause } from "./api.js";
import { announce, button, confirmed, count, field, fill, h, heading, keepingPlace, link, row, select, table } from "./dom.js";
import { attempt, trouble } from "./findings.js";
import { hasSchedule, madeAt, objectiveOf, stateOf, titleOf } from "./jobs.js";
import { forgetDraft } from "./storage.js";

const ROWS = 25;
const FIRST_FETCH = 100;
const LATER_FETCH = 1000;
const REFRESH = 2000; // ms, while a plan in view is unfinished
const STATES = ["Waiting", "Solving", "Finished", "Stopped", "No schedule", "Failed"];

export async function showPlans({ root, signal, query }) {
  const view = new Plans(root, signal, query);
  await view.show();
  view.keepFresh();
}

class Plans {
  jobs = []; // the newest, as far as they are fetched
  next = ""; // the token of the rest, and null at the end
  fetching = null;
  inView = [];
  body = h("tbody");
  outlet = h("div");
  position = h("span", { role: "status" });

  constructor(root, signal, query) {
    this.signal = signal;
    this.page = Math.max(0, Math.floor(Number(query.get("page"))) || 0);
    this.picked = query.getAll("pick").filter((id) => /^\w+$/.test(id)).slice(0, 2);
    const oninput = () => this.turnTo(0);
    this.search = h("input", { type: "search", value: query.get("q") ?? "", size: 28, placeholder: "Name, date or person", oninput });
    this.state = select([["", "Any"], ...STATES], { value: query.get("state") ?? "", oninput });
    this.compare = button("Compare", attempt(this.outlet, () => this.goToComparison()), { className: "primary" });
    this.pickHint = h("span", { className: "hint" });
    this.unpick = button("Clear", () => this.pick([]), { className: "plain" });
    this.newer = button("Newer", () => this.turnTo(this.page - 1));
    this.older = button("Older", () => this.turnTo(this.page + 1));
    const unseen = (text) => h("span", { className: "unseen" }, text);
    fill(root, heading("Plans"),
      row(field("Search", this.search), field("State", this.state), h("span", { className: "far" }, this.pickHint, this.unpick, this.compare)),
      this.outlet,
      table([unseen("Compare"), "Name", "Made", "By", "State", "Profit or goal", unseen("Delete")], this.body, "plans text-5"),
      row(this.position, h("span", { className: "far" }, this.newer, this.older)));
  }

  turnTo(page) {
    this.page = page;
    return this.show().catch((error) => fill(this.outlet, trouble(error)));
  }

  matches() {
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const text = (job) => [job.name, madeAt(job), job.submittedBy, job.id, ...Object.entries(job.labels ?? {})
      .flatMap(([key, value]) => (["goal", "replan_of"].includes(key) ? [] : [value]))].join(" ").toLowerCase();
    return this.jobs.filter((job) =>
      [stateOf(job), ""].includes(this.state.value) && words.every((word) => (job.text ??= text(job)).includes(word)));
  }

  async fetchMore() {
    const pageSize = this.jobs.length ? LATER_FETCH : FIRST_FETCH;
    const { jobs = [], nextPageToken = null } = await call("ListJobs", { pageSize, pageToken: this.next });
    this.jobs.push(...jobs);
    this.next = nextPageToken;
  }

  async show() {
    while (this.next !== null && this.matches().length <= (this.page + 1) * ROWS) {
      await (this.fetching ??= this.fetchMore().finally(() => (this.fetching = null)));
    }
    const found = this.matches();
    this.page = Math.max(0, Math.min(this.page, Math.ceil(found.length / ROWS) - 1));
    const first = this.page * ROWS;
    this.inView = found.slice(first, first + ROWS);
    const total = this.next === null ? count(found.length, "plan") : `more than ${count(found.length, "plan")}`;
    const none = this.jobs.length ? "No plan matches." : ["There is no plan yet. ", link("Make the first one", "#/new"), "."];
    fill(this.position, found.length ? `${first + 1} to ${first + this.inView.length} of ${total}` : none);
    const focused = document.activeElement;
    this.newer.disabled = this.page === 0;
    this.older.disabled = first + ROWS >= found.length;
    this.newer.hidden = this.older.hidden = found.length <= ROWS;
    if (focused.disabled) (focused === this.newer ? this.older : this.newer).focus();
    this.pick(this.picked);
  }

  pick(ids) {
    this.picked = ids;
    this.compare.disabled = ids.length !== 2;
    this.unpick.hidden = !ids.length;
    this.pickHint.textContent = ["Tick two plans to compare them.", "Tick one more.", "Two are ticked."][ids.length];
    keepingPlace(this.body, () => fill(this.body, this.inView.map((job) => this.line(job))));
    const fields = [["q", this.search.value], ["state", this.state.value], ["page", this.page], ...ids.map((id) => ["pick", id])];
    const query = String(new URLSearchParams(fields.filter(([, value]) => value)));
    if (!this.signal.aborted) history.replaceState(null, "", `#/plans${query && "?"}${query}`);
  }

  line(job) {
    const title = titleOf(job);
    const others = this.picked.filter((id) => id !== job.id);
    const box = h("input", {
      type: "checkbox",
      checked: this.picked.includes(job.id),
      disabled: !hasSchedule(job),
      ariaLabel: `Compare ${title}`,
      onchange: () => this.pick(box.checked ? [...others, job.id].slice(-2) : others),
    });
    const state = h("span", { className: "state" }, stateOf(job));
    state.dataset.job = stateOf(job);
    const remove = job.endTime && button("Delete", attempt(this.outlet, () => this.remove(job)), { className: "plain", ariaLabel: `Delete ${title}` });
    const cells = [box, link(title, `#/plan/${job.id}`), madeAt(job), job.submittedBy, state, objectiveOf(job), remove];
    return h("tr", {}, cells.map((cell) => h("td", {}, cell)));
  }

  async remove(job) {
    const explanation = `It was made ${madeAt(job)}. Its schedule and its copy of the plant go with it, for good.`;
    if (!(await confirmed(`Delete “${titleOf(job)}”?`, explanation, "Delete"))) return;
    await call("DeleteJob", { jobId: job.id });
    await forgetDraft(`replan/${job.id}`);
    this.jobs = this.jobs.filter(({ id }) => id !== job.id);
    this.picked = this.picked.filter((id) => id !== job.id);
    await this.show();
    if (document.activeElement === document.body) this.search.focus();
    announce(`Deleted ${titleOf(job)}.`);
  }

  // The earlier plan comes first.
  async goToComparison() {
    const answers = await Promise.all(this.picked.map((jobId) => call("GetJob", { jobId, omitResult: true })));
    const jobs = answers.map(({ job }) => job).sort((a, b) => new Date(a.createTime) - new Date(b.createTime));
    location.hash = `#/compare/${jobs[0].id}/${jobs[1].id}`;
  }

  async keepFresh() {
    for (await pause(REFRESH); !this.signal.aborted; await pause(REFRESH)) {
      if (this.inView.every((job) => job.endTime)) continue;
      try {
        const { jobs = [] } = await call("ListJobs", { pageSize: Math.min(this.jobs.indexOf(this.inView.at(-1)) + FIRST_FETCH, LATER_FETCH) });
        const latest = new Map(jobs.map((job) => [job.id, job]));
        this.jobs = this.jobs.map((job) => latest.get(job.id) ?? job);
        if (!document.querySelector("dialog")) await this.show();
      } catch {
        // The next round tries again.
      }
    }
  }
}
