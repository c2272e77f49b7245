// Faults, warnings and conflicts, in a planner's words.

import { button, count, fill, h } from "./dom.js";

const IN_VIEW = 8; // of a list; the rest is folded away

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

// The service gives a time as "82 h (2027-03-04 16:00)" where the plant has a calendar.
function withDates(text) {
  return text.replace(/-?[\d,.]+ h \((\d{4}-\d\d-\d\d) (\d\d:\d\d)\)/g, (_, day, time) => {
    const fields = { timeZone: "UTC", weekday: "short", day: "numeric", month: "short" };
    return `${new Date(day).toLocaleDateString("en-GB", fields).replace(",", "")} ${time}`;
  });
}

// The place in a file of a field, or of what holds it.
export function placeOf(path, places) {
  for (let outer = path; outer; outer = outer.replace(/[.[]?[^.[]*$/, "")) {
    if (Object.hasOwn(places, outer)) return places[outer];
  }
  return "";
}

// A path's last name is the heading of the column. The rest is said by the place.
function entry({ place = "", path = "", message, control }) {
  const name = path.replace(/(\[\d+\])+$/, "").split(".").at(-1);
  const where = [place.replace(/^([^,]*\.(?:ya?ml|json|csv|tsv)):(\d+)(?::\d+)?/i, "$1, line $2"), name].filter(Boolean).join(" · ");
  const label = control ? button(where, () => control.focus(), { className: "place" }) : h("span", { className: "place" }, where);
  return h("li", {}, where && [label, " "], h("span", {}, where ? withDates(message) : sentence(withDates(message))));
}

function list(findings) {
  const items = findings.map((each) => entry(typeof each === "string" ? { message: each } : each));
  const rest = items.slice(IN_VIEW);
  return [
    h("ul", {}, items.slice(0, IN_VIEW)),
    rest.length > 0 && h("details", {}, h("summary", {}, `${rest.length} more`), h("ul", {}, rest)),
  ];
}

export function notice(kind, title, ...children) {
  return h("div", { className: `notice ${kind}`, role: kind === "fault" ? "alert" : null }, h("h3", {}, title), children);
}

// Each is a text, or has a `message` and perhaps a `place`, a `path` and a `control` to go to.
export function warnings(found, title = count(found.length, "warning")) {
  return found.length > 0 && notice("warning", title, list(found));
}

export function conflict(title, { summary, conflict: parts = [], alternatives = [] }, places = {}, ...more) {
  const located = parts.map(({ path = "", description }) => ({ place: placeOf(path, places), message: description }));
  return notice("fault", title,
    h("p", {}, withDates(summary ?? "")),
    parts.length > 0 && [h("h4", {}, "These cannot all hold"), list(located)],
    alternatives.length > 0 && [h("h4", {}, "What to try"), list(alternatives)],
    more);
}

export function trouble(error) {
  if (error.faults?.length) return notice("fault", `${count(error.faults.length, "thing")} to correct`, list(error.faults));
  if (error.code === "permission_denied") {
    const text = / has the role read/.test(error.message)
      ? "Your token lets you read plans, but not solve, stop or delete them. Ask whoever runs the server for one with the role “submit”."
      : sentence(error.message.replace(/^job \w+/, "this plan"));
    return notice("fault", "You may not do this", h("p", {}, text));
  }
  if (error.code === "not_found") {
    return notice("fault", "This plan is not on the server", h("p", {}, "It may have been deleted, or have expired."));
  }
  return notice("fault", "That did not work", h("p", {}, sentence(error.message)));
}

// A handler that shows its failure in `outlet`, and ignores a second press while it is at work.
export function attempt(outlet, work) {
  let isBusy = false;
  return async (event) => {
    event?.preventDefault?.();
    if (isBusy) return;
    const control = event?.submitter ?? event?.currentTarget;
    isBusy = true;
    control?.setAttribute("aria-busy", "true");
    fill(outlet);
    try {
      await work(event);
    } catch (error) {
      fill(outlet, trouble(error));
      outlet.scrollIntoView({ block: "nearest" });
    } finally {
      isBusy = false;
      control?.removeAttribute("aria-busy");
    }
  };
}
