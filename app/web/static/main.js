// Takes the token, and shows the view that the address's fragment names.

import { ask } from "./api.js";
import { showComparison } from "./comparison.js";
import { button, field, fill, h, heading, hint, link, row } from "./dom.js";
import { loadPlotly } from "./drawing.js";
import { notice, trouble } from "./findings.js";
import { showNewPlan } from "./new-plan.js";
import { showPlan } from "./plan.js";
import { showPlans } from "./plans.js";
import { showReplan } from "./replan.js";
import { forgetAll, recall, remember } from "./storage.js";

// A view gets { root, signal, caller, query }, and then the ids in its route.
const VIEWS = [
  [/^\/plans$/, showPlans],
  [/^\/plan\/(\w+)$/, showPlan],
  [/^\/plan\/(\w+)\/replan$/, showReplan],
  [/^\/compare\/(\w+)\/(\w+)$/, showComparison],
  [/^/, showNewPlan],
];

const main = document.querySelector("main");
let showing = new AbortController();
let caller = null;

// Each view has a root of its own, so that a late answer cannot write into the next one.
function freshView() {
  showing.abort();
  showing = new AbortController();
  document.querySelector("dialog")?.close();
  const root = h("div");
  fill(main, root);
  scrollTo(0, 0);
  return { root, signal: showing.signal };
}

function takeToken() {
  const secret = new URLSearchParams(location.hash.slice(1)).get("token");
  if (secret === null) return;
  remember("token", { secret });
  caller = null;
  history.replaceState(null, "", "#/new");
}

async function route() {
  takeToken();
  const [path, search] = location.hash.slice(1).split("?");
  const [pattern, show] = VIEWS.find(([each]) => each.test(path));
  const { root, signal } = freshView();
  for (const each of document.querySelectorAll(".masthead a")) {
    each.ariaCurrent = each.hash === `#${show === showNewPlan ? "/new" : path}` ? "page" : null;
  }
  try {
    caller ??= await ask("caller");
    showCaller();
    await show({ root, signal, caller, query: new URLSearchParams(search) }, ...path.match(pattern).slice(1));
  } catch (error) {
    if (signal.aborted) return;
    fill(root, heading("Batchloom"), trouble(error), row(button("Try again", route), link("All plans", "#/plans")));
  }
  if (signal.aborted) return;
  if (document.activeElement === document.body || !main.contains(document.activeElement)) {
    root.querySelector("h1")?.focus({ preventScroll: true });
  }
  setTimeout(() => loadPlotly().catch(() => {}), 500); // ahead of need; a chart would try again
}

function showCaller() {
  const signOut = async () => {
    await forgetAll();
    location.reload();
  };
  fill(document.getElementById("caller"),
    caller && recall("token", {}).typed && [caller.name, button("Sign out", signOut)],
    caller?.role === "read" && h("span", { className: "tag" }, "read only"));
}

function askForToken() {
  const wasRefused = recall("token", null) !== null;
  caller = null;
  showCaller();
  const input = h("input", { type: "password", required: true, autocomplete: "off", size: 40 });
  const onsubmit = (event) => {
    event.preventDefault();
    remember("token", { secret: input.value.trim(), typed: true });
    route();
  };
  fill(freshView().root, heading("Sign in"),
    wasRefused && notice("fault", "The server does not accept that token"),
    h("form", { onsubmit, className: "sign-in" },
      h("p", {}, "This server shows its plans only to those who have a token. Whoever runs it can give you one."),
      row(field("Token", input), h("button", { className: "primary" }, "Sign in")),
      hint("If you started it yourself with “batchloom ui”, run that again, and it opens this page for you.")));
  input.focus();
}

addEventListener("hashchange", route);
addEventListener("unauthenticated", askForToken);
// A file that misses its place must not take the place of the page.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
route();
