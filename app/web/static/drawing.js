// Sections of the report within the page, with the report's own charts.

import { fill, h, keepingPlace, rendered } from "./dom.js";
import { recall, remember } from "./storage.js";

let plotly = null;

// Plotly sets bold and coloured labels as style attributes, which the content security policy
// refuses. It allows the same through the style property.
function routeStyles() {
  SVGElement.prototype.setAttribute = function (name, value) {
    if (name === "style") this.style.cssText = value;
    else Element.prototype.setAttribute.call(this, name, value);
  };
}

export function loadPlotly() {
  return (plotly ??= new Promise((resolve, reject) => {
    const onerror = () => {
      plotly = null;
      reject(new Error("The charts cannot be loaded from the server."));
    };
    routeStyles();
    document.head.append(h("script", { src: document.querySelector("meta[name=plotly]").content, onload: resolve, onerror }));
  }));
}

// Shows one answer of the server after another. The zoom and other choices last, under `key`.
export class Drawing {
  root = h("div", { className: "report" });
  report = null;
  isHeld = false;

  constructor(key, signal) {
    Object.assign(this, { key: `view/${key}`, signal });
    signal.addEventListener("abort", () => this.clear());
    addEventListener("pagehide", () => this.keepChoices(), { signal });
    this.root.addEventListener("pointerdown", () => (this.isHeld = true), { capture: true });
    for (const type of ["pointerup", "pointercancel", "pointermove"]) {
      addEventListener(type, ({ buttons }) => (this.isHeld &&= buttons > 0), { signal, capture: true });
    }
  }

  keepChoices() {
    if (this.report) remember(this.key, this.report.charts.choices, sessionStorage);
  }

  // A chart must not change under a drag, a click, or an open list.
  isInUse() {
    return this.isHeld || Boolean(CSS.supports("selector(:open)") && this.root.querySelector("select:open"));
  }

  clear() {
    this.keepChoices();
    this.report?.stop();
    this.report = null;
  }

  // `prepare` may change the charts before they are drawn.
  async show({ html, data }, prepare = () => {}) {
    if (!window.Plotly) fill(this.root, rendered(html)); // something to read while it loads
    await loadPlotly();
    while (this.isInUse() && !this.signal.aborted) await new Promise((resolve) => setTimeout(resolve, 300));
    if (this.signal.aborted) return;
    this.root.style.minHeight = `${this.root.offsetHeight}px`; // or the page would jump up
    await keepingPlace(this.root, () => {
      this.clear();
      fill(this.root, rendered(html));
      this.report = new Report(this.root, data);
      prepare(this.report.charts);
      const choices = recall(this.key, null, sessionStorage);
      if (choices) this.report.charts.adopt(choices);
      return this.report.start();
    });
    this.root.style.minHeight = "";
    this.root.dataset.drawn = Number(this.root.dataset.drawn ?? 0) + 1;
  }
}
