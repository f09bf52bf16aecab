// The page of a bifurcation diagram: the branches beside the chosen point, then the tables.
/* global html, replaceContent, card, note, table, tiles, format, stateDrawer, spectrumCard,
   columnTable, digits, diagramCard, energyName, eventLabel, EVENT_KINDS, pointLinker */
/* exported branchPage */

function eventsCard({ events, parameter }) {
  return card("events", "Events", events.length === 0 ? note("No eigenvalue crosses zero.") :
    columnTable([
      ["Event", eventLabel], ["Branch", ({ branch }) => branch],
      ["Kind", ({ kind }) => EVENT_KINDS[kind].name], [parameter, ({ value }) => value, digits(9)],
      ["Multiplicity", ({ multiplicity }) => multiplicity],
      ["Index", (event) => `${event.index_before} to ${event.index_after}`],
      events.some(({ frequency }) => frequency) &&
        ["Frequency", ({ frequency = null }) => frequency, digits(6)],
    ], events));
}

function branchesCard({ branches, events }) {
  return card("branches", "Branches", table(["Branch", "From", "End"], branches.map(
    ({ id, from_event: from, message }) =>
      [id, from === null ? "the start" : eventLabel(events[from]), message || "is unfinished"])));
}

/** The points at the values that the user named. */
function solutionsCard(report, link) {
  const { points, parameter, from, to, at } = report;
  const named = [from, to, ...at];
  return card("solutions", "Solutions at the named values", columnTable([
    ["Point", (id) => id, link], ["Branch", (id) => points[id].branch],
    [parameter, (id) => points[id].value, digits(9)], ["Index", (id) => points[id].index],
    points[0].heights.energy !== null &&
      [energyName(report).replace("e", "E"), (id) => points[id].heights.energy, digits(9)],
  ], [...points.keys()].filter((id) => named.includes(points[id].value))));
}

function branchPage(report) {
  const { points, events, branches, parameter, unknowns, seconds } = report;
  const facts = tiles([
    ["Branches", branches.length], ["Points", points.length], ["Events", events.length],
    ["Unknowns", unknowns.toLocaleString("en")], ["Seconds", format(seconds, 3)]]);
  if (points.length === 0) {
    return [facts, card("diagram", "Bifurcation diagram", note("No critical point was found."))];
  }
  const printed = ({ x }) =>
    html("p", { class: "coordinates" }, `(${x.map((value) => format(value)).join(", ")})`);
  const drawer = report.view && stateDrawer(report);
  const diagram = diagramCard(report, select);
  const chosen = html("section", { id: "state", class: "card", tabindex: -1 });
  const details = html("div", { class: "row" });
  const link = pointLinker(select, chosen);
  const solutions = solutionsCard(report, link);

  function select(id) {
    const point = points[id];
    const { energy } = point.heights;
    diagram.mark(id);
    replaceContent(chosen, html("h2", {}, `Point ${id}`), tiles([
      [parameter, format(point.value, 9)], ["Branch", point.branch], ["Index", point.index],
      ["Zero modes", point.zeroModes || null],
      [energyName(report).replace("e", "E"), energy === null ? null : format(energy, 10)],
      ["Residual", format(point.residual, 3)]]), drawer ? drawer(id).state : printed(point));
    replaceContent(details, solutions, spectrumCard(point));
  }
  select(points.length - 1);
  return [
    facts, html("div", { class: "row" }, diagram.element, chosen),
    html("div", { class: "row" }, eventsCard(report), branchesCard(report)), details,
  ];
}
