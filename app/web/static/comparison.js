// Two plans side by side, with their charts on one time axis.

import { ask, call } from "./api.js";
import { fill, h, heading, link, rendered } from "./dom.js";
import { Drawing, loadPlotly } from "./drawing.js";
import { madeAt, titleOf } from "./jobs.js";

export async function showComparison({ root, signal }, ...ids) {
  const [answer, , ...found] = await Promise.all([
    ask("comparison", { jobs: ids }),
    loadPlotly(),
    ...ids.map((jobId) => call("GetJob", { jobId, omitResult: true })),
  ]);
  const jobs = found.map(({ job }) => job);
  const name = (n) => [h("b", { className: "letter" }, "AB"[n]), " ", link(titleOf(jobs[n]), `#/plan/${ids[n]}`)];
  const drawings = ids.map((_, n) => new Drawing(`${ids.join("/")}/${n}`, signal));
  fill(root, heading("Two plans side by side", link("Swap A and B", `#/compare/${ids[1]}/${ids[0]}`, "status")),
    h("div", { className: "names" }, jobs.map((job, n) => h("p", {}, name(n), h("span", { className: "hint" }, madeAt(job))))),
    rendered(answer.html),
    drawings.map((drawing) => drawing.root));
  root.querySelector("#changes h2")?.append(" from A to B");
  const data = answer.charts.map((chart) => chart.data);
  const { offset } = answer;
  const doOverlap = offset !== null && offset < data[0].length && -offset < data[1].length;
  const axes = doOverlap ? sharedAxes(data, offset) : [];
  for (const [n, drawing] of drawings.entries()) {
    await drawing.show(answer.charts[n], axes[n]);
    if (signal.aborted) return;
    fill(drawing.root.querySelector("h2"), name(n));
  }
  if (doOverlap) moveTogether(drawings.map(({ report }) => report.charts), offset);
}

// For each chart, what widens its axis to both plans. B's time 0 is `offset` hours after A's.
function sharedAxes([a, b], offset) {
  const extent = [Math.min(0, offset), Math.max(a.length, offset + b.length)];
  const view = a.firstView < a.length ? [Math.max(0, offset), Math.max(0, offset) + a.firstView] : extent;
  const margin = Math.max(a.margin, b.margin);
  const both = a.calendar && b.calendar && [...a.calendar.midnights, ...b.calendar.midnights.map((hours) => hours + offset)];
  const midnights = both?.sort((x, y) => x - y).filter((hours, n) => n === 0 || hours - both[n - 1] > 12);
  return [0, offset].map((zero) => (charts) => {
    const own = (times) => times.map((hours) => hours - zero);
    Object.assign(charts, { extent: own(extent), view: own(view) });
    charts.data.margin = margin;
    if (midnights) charts.data.calendar.midnights = own(midnights);
  });
}

function moveTogether([first, second], offset) {
  for (const [leader, follower, shift] of [[first, second, -offset], [second, first, offset]]) {
    leader.root.addEventListener("view", ({ detail: [start, end] }) => {
      follower.setView(start + shift, end + shift);
      follower.draw();
    });
  }
}
