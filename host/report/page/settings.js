// The settings and costs of the run, from its JSON result.
/* global html, card, format */
/* exported settingsCards */

function isGroup(value) {
  return value !== null && typeof value === "object" &&
    !(Array.isArray(value) && value.every((entry) => typeof entry !== "object"));
}

/** Nested entries as [dotted name, value] pairs. */
function flattened(entries, prefix = "") {
  return entries.flatMap(([key, value]) => (isGroup(value) ?
    flattened(Object.entries(value), `${prefix}${key}.`) : [[prefix + key, value]]));
}

function pairList(group, numberText) {
  const pairs = flattened(Object.entries(group));
  const text = (value) => (typeof value === "number" ? numberText(value) : String(value));
  return html("dl", { class: "pairs" }, pairs.filter(([, value]) => value !== null).map(
    ([name, value]) => html("div", {}, html("dt", {}, name),
      html("dd", {}, [value].flat().map(text).join(", ")))));
}

function settingsCards({ settings, costs }) {
  const exact = (value) => (value && Math.abs(value) < 1e-3 ? value.toExponential() : `${value}`);
  const rounded = (value) =>
    (Number.isInteger(value) ? value.toLocaleString("en") : format(value, 3));
  return [card("settings", "Settings", pairList(settings, exact)),
    card("costs", "Cost", pairList(costs, rounded))];
}
