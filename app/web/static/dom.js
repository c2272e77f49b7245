// The parts that every view is built from. Users' text goes in as text only.

let lastId = 0;

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

// Like the charts' `element`, with lists flattened and absent children left out.
export function h(tag, properties = {}, ...children) {
  return element(tag, properties, ...present(children));
}

export function fill(parent, ...children) {
  parent.replaceChildren(...present(children));
}

// Only for what the server has made from its templates, which escape all text.
export function rendered(html, className = "") {
  return h("div", { innerHTML: html, className });
}

export function button(label, onclick, properties = {}) {
  return h("button", { type: "button", onclick, ...properties }, label);
}

export function link(label, href, className = "") {
  return h("a", { href, className }, label);
}

export function hint(...text) {
  return h("p", { className: "hint" }, text);
}

export function row(...children) {
  return h("div", { className: "row" }, children);
}

export function heading(title, ...beside) {
  document.title = `${title} · Batchloom`;
  return h("header", {}, h("h1", { tabIndex: -1 }, title), beside);
}

export function part(title, ...children) {
  return h("section", { className: "part" }, h("h2", {}, title), h("div", {}, children));
}

export function field(label, control, help = "") {
  control.id = `field-${++lastId}`;
  const note = help && h("span", { className: "hint", id: `${control.id}-help` }, help);
  if (note) control.setAttribute("aria-describedby", note.id);
  const className = control.type === "checkbox" ? "field check" : "field";
  return h("div", { className }, h("label", { htmlFor: control.id }, label), control, note);
}

// A control that shows `owner[key]`, and writes each change back to it.
export function bound(control, owner, key) {
  const property = control.type === "checkbox" ? "checked" : "value";
  if (owner[key] !== undefined) control[property] = owner[key];
  control.addEventListener("input", () => (owner[key] = control[property]));
  return control;
}

export function numberInput(properties = {}) {
  return h("input", { type: "number", min: 0, step: "any", ...properties });
}

// Each choice is a text, or [value, label].
export function select(choices, properties = {}) {
  const options = choices.map((each) => (Array.isArray(each) ? each : [each, each]));
  return Object.assign(h("select", {}, options.map(([value, label]) => h("option", { value }, label))), properties);
}

export function table(headers, body, className) {
  return h("table", { className }, h("thead", {}, h("tr", {}, headers.map((text) => h("th", {}, text)))), body);
}

export function announce(text) {
  document.getElementById("announcer").textContent = text;
}

export function count(amount, singular, plural = `${singular}s`) {
  return `${amount.toLocaleString("en-GB")} ${amount === 1 ? singular : plural}`;
}

export function figure(value, decimals = 2) {
  return value.toLocaleString("en-GB", { maximumFractionDigits: decimals });
}

// A place to drop a file, with a button for those who would rather choose one.
export function dropZone(label, help, onFile) {
  const accept = ".xlsx,.csv,.tsv,.yaml,.yml,.json";
  const input = h("input", { type: "file", hidden: true, accept, ariaLabel: label });
  input.addEventListener("change", () => {
    const [file] = input.files;
    input.value = ""; // so that the same file can be chosen again, once it is corrected
    if (file) onFile(file);
  });
  const zone = h("div", { className: "drop" }, button(label, () => input.click()), h("span", {}, help), input);
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", async ({ dataTransfer }) => {
    zone.classList.remove("over");
    for (const file of [...dataTransfer.files]) await onFile(file);
  });
  return zone;
}

// What is in use, and how to do without it.
export function chosen(name, onRemove, ...more) {
  const remove = button("Remove", onRemove, { ariaLabel: `Remove ${name}` });
  return h("p", { className: "in-use" }, h("strong", {}, name), more, remove);
}

// Resolves to whether the user agreed.
export function confirmed(question, explanation, action) {
  const answer = (value) => () => dialog.close(value);
  const dialog = h("dialog", { ariaLabel: question }, h("h2", {}, question), h("p", {}, explanation),
    row(button("Cancel", answer(""), { autofocus: true }), button(action, answer("yes"), { className: "danger" })));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => {
    dialog.remove();
    resolve(dialog.returnValue === "yes");
  }));
}

// Replaces what `root` holds, and puts the focus and the scrolling back where they were.
export function keepingPlace(root, replace) {
  const all = (selector) => [...root.querySelectorAll(selector)];
  const controls = (section) => [...section.querySelectorAll("a, button, input, select, summary, [tabindex]")];
  const section = root.contains(document.activeElement) && (document.activeElement.closest("section[id]") ?? root);
  const place = section && controls(section).indexOf(document.activeElement);
  const kept = [[".scrolling", "scrollTop"], ["details", "open"], [".unfold input", "checked"]]
    .map(([selector, property]) => [selector, property, all(selector).map((each) => each[property])]);
  const outcome = replace();
  for (const [selector, property, values] of kept.toReversed()) {
    all(selector).forEach((each, n) => n < values.length && (each[property] = values[n]));
  }
  const again = section && (section === root ? root : root.querySelector(`#${section.id}`));
  if (again) controls(again)[place]?.focus({ preventScroll: true });
  return outcome;
}
