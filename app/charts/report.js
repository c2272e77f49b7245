// Joins the charts to the report's table of orders, the window and the printer.
"use strict";

const PRINT_WIDTH = 1030; // A4 landscape inside its margins, in CSS pixels

// `root` holds sections of `sections.html`, and `data` is what `chart_data` gives.
class Report {
  constructor(root, data) {
    this.root = root;
    this.charts = new Charts(root, data);
    this.orderRows = [...root.querySelectorAll("#orders tbody tr")];
    this.listening = new AbortController();
  }

  start() {
    const { root, charts } = this;
    const on = (target, type, listener) => target.addEventListener(type, listener, { signal: this.listening.signal });
    // Not in the template, as a strict content security policy allows no style there.
    for (const share of root.querySelectorAll("[data-share]")) share.style.flexGrow = share.dataset.share;
    this.orderRows.forEach((row, order) => this.followOrder(row, order));
    this.markOrders();
    on(root, "lot", () => this.markOrders());
    on(window, "keydown", ({ key }) => key === "Escape" && charts.lot && charts.light(null));
    on(window, "resize", () => charts.draw());
    on(window, "beforeprint", () => this.setWidth(PRINT_WIDTH));
    on(window, "afterprint", () => this.setWidth(null));
    return charts.start();
  }

  stop() {
    this.listening.abort();
    for (const chart of this.root.querySelectorAll(".chart")) Plotly.purge(chart);
  }

  chooseOrder(order) {
    const { charts } = this;
    charts.light({ order });
    if (!charts.lot) return;
    charts.showLot();
    const { top } = charts.gantt.getBoundingClientRect();
    if (top > 0.75 * innerHeight) scrollBy({ top: top - 0.5 * innerHeight });
  }

  // One row is in the order of tabbing, and the arrow keys lead to the others.
  focusOrder(order) {
    if (!this.orderRows[order]) return;
    this.orderRows.forEach((row, place) => (row.tabIndex = place === order ? 0 : -1));
    this.orderRows[order].focus();
  }

  followOrder(row, order) {
    const keys = {
      Enter: () => this.chooseOrder(order),
      " ": () => this.chooseOrder(order),
      ArrowDown: () => this.focusOrder(order + 1),
      ArrowUp: () => this.focusOrder(order - 1),
      Home: () => this.focusOrder(0),
      End: () => this.focusOrder(this.orderRows.length - 1),
    };
    row.addEventListener("click", () => this.chooseOrder(order));
    row.addEventListener("keydown", (event) => {
      if (!keys[event.key]) return;
      event.preventDefault();
      keys[event.key]();
    });
  }

  markOrders() {
    const { lot } = this.charts;
    this.orderRows.forEach((row, order) => {
      row.ariaSelected = String(lot?.orders.has(order) ?? false);
      row.classList.toggle("chosen", lot?.order === order);
    });
  }

  setWidth(pixels) {
    this.charts.fixedWidth = pixels;
    this.charts.draw();
  }
}
