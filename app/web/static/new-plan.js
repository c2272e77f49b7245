// A new plan: the plant, its orders, what is wrong with them, and the button that solves.

import { ask, call, faulty, save } from "./api.js";
import { announce, button, chosen, dropZone, field, fill, h, heading, hint, part, rendered, row, select } from "./dom.js";
import { attempt, conflict, notice, placeOf, sentence, trouble, warnings } from "./findings.js";
import { DEFAULT_SECONDS, leewayFields, madeAt, solveFields, submit, titleOf, withLeeway } from "./jobs.js";
import { asUpload, forgetDraft, keepFile, keptFile, recall, remember } from "./storage.js";

const KEY = "new";
const RECENT_PLANS = 30;
const FEATURED = { brewery: "Brewery", dairy: "Dairy", resins: "Resin plant" };

// `plant` has a `name`, and `isFile`, an `example` or a `job`. `orders` is the name of a file.
const recallDraft = () => recall(KEY, { plant: null, orders: null, seconds: DEFAULT_SECONDS });
const plantOf = (job) => ({ job: job.id, name: `The plant of “${titleOf(job)}”` });
const FOR_ONE_PLANT = { title: "", lateCost: "", missedCost: "" };

export async function planAnew(job) {
  const { seconds } = recallDraft();
  await forgetDraft(KEY);
  remember(KEY, { plant: plantOf(job), orders: null, seconds });
  location.hash = "#/new";
}

export async function showNewPlan({ root, signal, caller }) {
  const [{ names }, { jobs = [] }] = await Promise.all([ask("examples"), call("ListJobs", { pageSize: RECENT_PLANS })]);
  const view = new NewPlan(root, caller, names, jobs);
  addEventListener("drop", async ({ target, dataTransfer }) => {
    if (!target.closest(".drop")) for (const file of [...dataTransfer.files]) await view.take(file, false);
  }, { signal });
  await view.read();
}

class NewPlan {
  draft = recallDraft();
  plantInUse = h("div");
  ordersInUse = h("div");
  mishap = h("div");
  findings = h("div");
  verdict = h("div");
  solving = h("div");
  // Counted, so that the answer to an earlier choice is dropped.
  turn = 0;
  checks = 0;

  constructor(root, caller, examples, jobs) {
    this.caller = caller;
    const take = (isOrders) => (file) => this.take(file, isOrders);
    this.plantZone = dropZone("Choose a plant file", "or drop it here: a workbook, YAML or JSON", take(false));
    this.ordersZone = dropZone("Choose an order sheet", "or drop it here: a workbook or CSV", take(true));
    fill(root, heading("New plan"),
      part("Plant", this.plantInUse, this.plantZone, this.otherPlants(examples, jobs)),
      part("Orders", this.ordersInUse, this.ordersZone, hint("Optional. Its orders take the place of those in the plant.")),
      this.mishap, this.findings, this.solving);
  }

  otherPlants(examples, jobs) {
    const example = (name) => ({ example: name, name: `Example: ${FEATURED[name] ?? name}` });
    const picker = (label, choices, toPlant) => {
      const list = select([["", "Choose…"], ...choices]);
      list.addEventListener("change", () => list.value && this.usePlant(toPlant(list.value), list));
      return field(label, list);
    };
    const download = (label, name, request) =>
      button(label, attempt(this.mishap, async () => save(await ask("starting-file", request), name)), { className: "plain" });
    const thesis = examples.filter((name) => !(name in FEATURED));
    const earlier = jobs.map((job) => [job.id, `${titleOf(job)}, ${madeAt(job)}`]);
    const pickers = row(
      picker("Or try an example", [...Object.entries(FEATURED), ...thesis], example),
      jobs.length > 0 && picker("Or take the plant of an earlier plan", earlier, (id) => plantOf(jobs.find((job) => job.id === id))));
    this.pickers = [...pickers.querySelectorAll("select")];
    const { plant } = this.draft;
    this.pickers.forEach((list, n) => (list.value = [plant?.example, plant?.job][n] ?? ""));
    return [pickers, hint("To describe your own plant, download ", download("an empty template", "plant.xlsx", {}),
      " or ", download("the brewery’s workbook", "brewery.xlsx", { example: "brewery" }), ".")];
  }

  // An order sheet is taken for one wherever it is dropped.
  take(file, isOrders) {
    return attempt(this.mishap, async () => {
      const upload = await asUpload(file);
      const slot = isOrders || (await ask("kind", { file: upload })).isOrderBook ? "orders" : "plant";
      await keepFile(`${KEY}/${slot}`, upload);
      await (slot === "plant" ? this.usePlant({ isFile: true, name: file.name }) : this.change({ orders: file.name }));
      this.findings.scrollIntoView({ block: "nearest" });
    })();
  }

  usePlant(plant, picker = null) {
    for (const other of this.pickers) if (other !== picker) other.value = "";
    const isCorrected = plant?.isFile && plant.name === this.draft.plant?.name;
    if (!plant?.isFile) keepFile(`${KEY}/plant`, null);
    return this.change({ plant, ...(!isCorrected && FOR_ONE_PLANT) });
  }

  change(fields) {
    remember(KEY, Object.assign(this.draft, fields));
    return this.read();
  }

  showChoices() {
    const { plant, orders } = this.draft;
    const removing = (zone, remove) => () => {
      zone.querySelector("button").focus();
      remove();
    };
    const dropOrders = () => keepFile(`${KEY}/orders`, null).then(() => this.change({ orders: null }));
    fill(this.plantInUse, plant && chosen(plant.name, removing(this.plantZone, () => this.usePlant(null))));
    fill(this.ordersInUse, orders && chosen(orders, removing(this.ordersZone, dropOrders)));
  }

  async request() {
    const { plant, orders } = this.draft;
    const kept = async (slot, name) => {
      const upload = await keptFile(`${KEY}/${slot}`);
      if (upload?.name !== name) throw new Error(`The browser no longer has ${name}. Choose it again.`);
      return upload;
    };
    return {
      file: plant.isFile && (await kept("plant", plant.name)),
      example: plant.example,
      jobs: plant.job && [plant.job],
      orders: orders && (await kept("orders", orders)),
    };
  }

  async read() {
    const turn = ++this.turn;
    const { plant, orders } = this.draft;
    this.showChoices();
    fill(this.mishap);
    fill(this.solving);
    if (!plant) return fill(this.findings, orders && notice("warning", "Which plant are these orders for?", h("p", {}, "Choose it above.")));
    fill(this.findings, part("Check", hint("Reading…")));
    try {
      const read = await ask("plant", await this.request());
      if (turn !== this.turn) return;
      await this.check(read);
      if (turn !== this.turn) return;
      fill(this.findings, part("Check", this.summary(read)));
      fill(this.solving, part("Solve", this.form(read)));
    } catch (error) {
      if (turn !== this.turn) return;
      const again = error.faults?.length ? hint("Correct the file, save it, and drop it here again.") : button("Try again", () => this.read());
      fill(this.findings, part("Check", trouble(error), again));
    }
  }

  summary({ problem, outline, start, orders, warnings: found }) {
    return [
      h("p", {}, h("strong", {}, problem.name ?? "The plant"), start && `, from ${start}`),
      hint(`${sentence(outline)}.`),
      rendered(orders), warnings(found), this.verdict,
    ];
  }

  async check({ problem, places }) {
    const turn = ++this.checks;
    const found = await call("CheckProblem", { problem: withLeeway(problem, this.draft) });
    if (turn !== this.checks) return;
    const faults = (found.faults ?? []).map((fault) => ({ ...fault, place: placeOf(fault.path ?? "", places) }));
    const cure = problem.orders && hint("You can also allow late or missed orders, below.");
    this.hasConflict = Boolean(found.conflict);
    if (faults.length) fill(this.verdict, trouble(faulty(faults)));
    else if (found.conflict) fill(this.verdict, conflict("No schedule can exist for this", found.conflict, places, cure));
    else fill(this.verdict, h("p", { className: "good" }, "No faults found."));
    if (!faults.length && !found.conflict) announce("No faults found. The plant is ready to solve.");
  }

  form(read) {
    const { draft } = this;
    const outlet = h("div");
    const { title, fields } = solveFields(draft);
    title.placeholder = read.problem.name ?? draft.plant.name;
    const leeway = read.problem.orders && leewayFields(draft);
    if (leeway) {
      leeway.open ||= this.hasConflict;
      leeway.addEventListener("input", () => this.check(read).catch((error) => fill(outlet, trouble(error))));
    }
    const onsubmit = attempt(outlet, () => submit(
      { problem: withLeeway(read.problem, draft), options: { timeLimit: Number(draft.seconds) } },
      draft.title || title.placeholder));
    return h("form", { onsubmit, oninput: () => remember(KEY, draft) }, leeway,
      row(fields, h("button", { className: "primary" }, "Solve")),
      hint(this.caller.role === "read"
        ? "Your token lets you check a plant and read plans, but not solve."
        : "You can stop sooner, and keep the best schedule so far."),
      outlet);
  }
}
