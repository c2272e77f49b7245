// The form for a replan: what has happened and what is new. It is checked, and then solved.

import { ask, call } from "./api.js";
import { Clock } from "./clock.js";
import { announce, bound, button, chosen, confirmed, count, dropZone, field, fill, h, heading, hint, link, numberInput, part, row } from "./dom.js";
import { attempt, conflict, warnings } from "./findings.js";
import { DEFAULT_SECONDS, leewayFields, solveFields, submit, titleOf } from "./jobs.js";
import { BatchTable } from "./replan-batches.js";
import { lists } from "./replan-lists.js";
import { newProblem } from "./replan-problem.js";
import { asUpload, forgetDraft, keepFile, keptFile, recall, remember } from "./storage.js";

const FILES = ["actuals", "book"];

export async function showReplan({ root }, jobId) {
  const [{ job, options }, plan, ...kept] = await Promise.all([
    call("GetJob", { jobId, omitResult: true }),
    ask("outline", { jobs: [jobId] }),
    ...FILES.map((slot) => keptFile(`replan/${jobId}/${slot}`)),
  ]);
  if (!job.endTime) return location.replace(`#/plan/${jobId}`); // its batches may still change
  const view = new Replan(root, job, options, plan, Object.fromEntries(FILES.map((slot, n) => [slot, kept[n]])));
  await view.followTime();
  if (view.draft.isChecked) await view.check();
}

class Replan {
  review = h("div", { tabIndex: -1, className: "review" });
  solving = h("div");
  edits = 0; // so that the check of an earlier state is dropped
  time = null;

  constructor(root, job, options, plan, files) {
    Object.assign(this, { job, jobId: job.id, plan, files, key: `replan/${job.id}`, clock: new Clock(job.id, plan) });
    const { clock } = this;
    const now = clock.now() > 0 && clock.now() < plan.length ? clock.now() : 0;
    const draft = (this.draft = recall(this.key, {
      time: clock.value(now), batches: [], stocks: [], breakdowns: [], rush: [], pins: [],
      seconds: String(options.timeLimit ?? DEFAULT_SECONDS),
      moveCost: String(options.moveCost ?? ""),
    }));
    this.batches = new BatchTable(plan, clock, draft);
    this.lists = lists(plan, clock, draft, () => this.time ?? 0);
    this.timeInput = bound(clock.input({ required: true }), draft, "time");
    this.timeInput.addEventListener("input", () => this.followTime());
    this.check = attempt(this.review, (event) => this.makeProblem(Boolean(event)));
    const oninput = ({ target }) => (target.closest(".filters") ? remember(this.key, draft) : this.edited());
    fill(root,
      heading("Replan", h("p", {}, link(titleOf(job), `#/plan/${job.id}`)), button("Clear the form", () => this.clear(), { className: "plain status" })),
      h("form", { oninput, onsubmit: this.check }, this.parts()),
      this.solving);
  }

  parts() {
    const { plan, clock, draft, lists: own } = this;
    const span = `The plan runs from ${clock.words(0)} to ${clock.words(plan.length)}.`;
    return [
      part("Now", field(clock.label("Replan from"), this.timeInput, clock.isDated ? `${span} All times are on the plant’s clock (${plan.zone}).` : span)),
      part("What really happened",
        hint("Change only what differs from the plan. A yield of 0 scraps a batch."),
        this.batches.root,
        this.fileSlot("actuals", "Choose a sheet of actuals", "or drop it here: batches, counts or breakdowns, as your MES exports them")),
      part("Counted stock", own.stocks.root),
      part("Units that are down", own.breakdowns.root),
      part("Orders", own.rush.root,
        this.fileSlot("book", "Choose a new order book", "or drop it here. It takes the place of all open orders."),
        leewayFields(draft)),
      part("What is to stay", own.pins.root,
        row(
          field("Freeze the next (hours)", bound(numberInput({ placeholder: "0" }), draft, "freeze"), "Batches that start so soon stay as they are."),
          field("Cost of moving a batch", bound(numberInput({ placeholder: "0" }), draft, "moveCost"), "A batch moves only where that gains more.")),
        field("Extend the plan, so that it looks as far ahead as before", bound(h("input", { type: "checkbox" }), draft, "extend"))),
      part("Check", h("button", { className: "primary" }, "Check the changes"), this.review),
    ];
  }

  fileSlot(slot, label, help) {
    const [inUse, outlet] = [h("div"), h("div")];
    const show = () => fill(inUse, this.files[slot] && chosen(this.files[slot].name, () => {
      zone.querySelector("button").focus();
      use(undefined);
    }));
    const use = async (upload) => {
      await keepFile(`${this.key}/${slot}`, upload);
      this.files[slot] = upload;
      this.edited();
      show();
    };
    const zone = dropZone(label, help, (file) => attempt(outlet, async () => {
      await use(await asUpload(file));
      announce(`${file.name} is read when you check the changes.`);
    })());
    show();
    return [inUse, zone, outlet];
  }

  controlsOf = (list, entry) => {
    if (list === "time") return { time: this.timeInput };
    return list === "batches" ? this.batches.controls.get(entry.id) : this.lists[list].controls.get(entry);
  };

  async followTime() {
    const { time: text } = this.draft;
    const hours = text ? await this.clock.hours([text]).catch(() => ({})) : {}; // the check says what is wrong
    if (text !== this.draft.time || (hours[text] === undefined && this.time !== null)) return;
    this.time = hours[text] ?? 0;
    this.batches.show(this.time);
    this.lists.pins.show();
  }

  edited() {
    this.edits++;
    this.draft.isChecked = false;
    remember(this.key, this.draft);
    fill(this.solving);
    if (!this.review.querySelector(".fault")) fill(this.review); // faults stay, to be worked through
  }

  async clear() {
    if (!(await confirmed("Clear the form?", "All that you have entered for this replan is removed.", "Clear"))) return;
    await forgetDraft(this.key);
    location.reload();
  }

  async makeProblem(wasAsked) {
    const { edits, draft, clock } = this;
    fill(this.solving);
    remember(this.key, Object.assign(draft, { isChecked: true }));
    const made = await newProblem(this);
    if (edits !== this.edits) return;
    const { orders = [], fixedBatches = [] } = made.problem;
    const frozen = fixedBatches.filter((batch) => batch.frozen).length;
    const begun = fixedBatches.filter((batch) => batch.start < 0).length;
    const facts = [count(orders.length, "open order"), `${count(begun, "batch", "batches")} under way`, `${frozen} frozen or pinned`];
    const cure = hint("You can allow late or missed orders above, under “If not every order can be on time”.");
    fill(this.review,
      h("p", { className: made.conflict ? "" : "good" }, `As of ${clock.words(made.time)}: ${facts.join(", ")}.`),
      warnings(made.warnings, "Read this before you solve"),
      made.conflict && conflict("No schedule can exist for this", made.conflict, made.places, cure));
    fill(this.solving, part("Solve", this.solveForm(made)));
    if (!wasAsked) return;
    this.review.focus({ preventScroll: true });
    this.solving.scrollIntoView({ block: "nearest" });
    this.review.scrollIntoView({ block: "nearest" });
  }

  solveForm({ problem, time }) {
    const { draft, jobId } = this;
    const outlet = h("div");
    const { title, fields } = solveFields(draft);
    title.placeholder = `${problem.name ?? "Replan"}, from ${this.clock.words(time)}`;
    const onsubmit = attempt(outlet, () => submit({
      problem,
      options: { timeLimit: Number(draft.seconds), moveCost: Number(draft.moveCost || 0) },
      warmStartJobId: jobId,
      labels: { replan_of: jobId },
    }, draft.title || title.placeholder));
    return h("form", { onsubmit, oninput: () => remember(this.key, draft) }, row(fields, h("button", { className: "primary" }, "Solve")), outlet);
  }
}
