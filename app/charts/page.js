// Joins the charts to the report's own data, its table of orders, and the printer.
"use strict";

const PRINT_WIDTH = 1030; // A4 landscape inside its margins, in CSS pixels

const charts = new Charts(document.body, JSON.parse(document.getElementById("data").textContent));
const orderRows = [...document.querySelectorAll("#orders tbody tr")];

function show(start, end) {
  return charts.show(start, end);
}

function chooseOrder(order) {
  charts.light({ order });
  if (!charts.lot) return;
  charts.showLot();
  const { top } = charts.gantt.getBoundingClientRect();
  if (top > 0.75 * innerHeight) scrollBy({ top: top - 0.5 * innerHeight });
}

// One row is in the order of tabbing, and the arrow keys lead to the others.
function focusOrder(order) {
  if (!orderRows[order]) return;
  orderRows.forEach((row, place) => (row.tabIndex = place === order ? 0 : -1));
  orderRows[order].focus();
}

function followOrder(row, order) {
  const keys = {
    Enter: () => chooseOrder(order),
    " ": () => chooseOrder(order),
    ArrowDown: () => focusOrder(order + 1),
    ArrowUp: () => focusOrder(order - 1),
    Home: () => focusOrder(0),
    End: () => focusOrder(orderRows.length - 1),
  };
  row.addEventListener("click", () => chooseOrder(order));
  row.addEventListener("keydown", (event) => {
    if (!keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  });
}

function markOrders({ detail: lot }) {
  orderRows.forEach((row, order) => {
    row.ariaSelected = String(lot?.orders.has(order) ?? false);
    row.classList.toggle("chosen", lot?.order === order);
  });
}

function setWidth(pixels) {
  charts.fixedWidth = pixels;
  charts.draw();
}

orderRows.forEach(followOrder);
document.body.addEventListener("lot", markOrders);
addEventListener("keydown", ({ key }) => key === "Escape" && charts.lot && charts.light(null));
addEventListener("resize", () => charts.draw());
addEventListener("beforeprint", () => setWidth(PRINT_WIDTH));
addEventListener("afterprint", () => setWidth(null));
charts.start().then(() => (document.body.dataset.drawn = "true"));
