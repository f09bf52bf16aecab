// The settings and costs of the run, from its JSON result.
/* global html, card, note, table */
/* exported settingsCard, costCard, parameterLine */

function isGroup(value) {
  return value !== null && typeof value === "object" &&
    !(Array.isArray(value) && value.every((entry) => typeof entry !== "object"));
}

/** Nested settings as [dotted name, text] pairs. Numbers keep all their digits. */
function flattened(group, prefix = "") {
  const exact = (value) => (typeof value === "number" && value !== 0 && Math.abs(value) < 1e-3 ?
    value.toExponential() : String(value));
  return Object.entries(group || {}).filter(([, value]) => value !== null).flatMap(
    ([key, value]) => (isGroup(value) ? flattened(value, `${prefix}${key}.`) :
      [[prefix + key, [value].flat().map(exact).join(",")]]));
}

/** The problem's parameters in brief, for the head of the page. */
function parameterLine({ settings }) {
  return html("p", { id: "parameters" },
    flattened(settings.problem_parameters).map((pair) => pair.join("=")).join("  "));
}

function settingsCard({ settings }) {
  return card("settings", "Settings", html("dl", { class: "pairs" }, flattened(settings).map(
    ([name, text]) => html("div", {}, html("dt", {}, name), html("dd", {}, text)))));
}

function costCard({ counts, check_counts: checkCounts, time_shares: shares }) {
  const columns = [["In all", counts], ["In the index check", checkCounts]].filter(([, of]) => of);
  const rows = (shown) => Object.keys(counts || {}).map(
    (key) => [key.replace(/_/g, " "), ...columns.map(([, of]) => shown(of[key]))]);
  const time = Object.entries(shares || {}).map(
    ([part, share]) => `${part} ${Math.round(100 * share)}%`).join(", ");
  return card("costs", "Cost", table(["Work", ...columns.map(([heading]) => heading)],
    rows((count) => count.toLocaleString("en")), () => ({ rows: rows(Number) })),
  time && note(`Time: ${time}.`));
}
