// The page of a landscape or of many starts: the graph beside the chosen point, then the tables.
/* global html, svg, replaceContent, card, figure, note, table, tiles, legend, format, plural,
   indexText, landscapeGraph, stateDrawer, pointFacts, spectrumCard */
/* exported landscapePage, energyOf, barriersCard, pointsCard, failuresCard, pointChooser */

/** On a grid the integral is shown, since it does not grow with the number of points. */
function energyOf({ points, cellVolume }) {
  const scaled = (value) => (value === null ? null : value * (cellVolume || 1));
  const values = points.map(({ energy }) => scaled(energy));
  return {
    label: cellVolume ? "energy integral" : "energy",
    heading: cellVolume ? "Energy integral" : "Energy",
    known: values.every((value) => value !== null), values, scaled,
  };
}

function graphCard(report, energy, select) {
  const holder = html("div");
  let graph;
  let chosen = 0;
  function draw(evenly) {
    graph = landscapeGraph(report, energy, evenly, select);
    replaceContent(holder, graph.element);
    graph.mark(chosen);
  }
  draw(false);
  const line = (kind) => svg("path", { class: kind, d: "M-10 0h20" });
  const key = report.edges.length > 0 && legend([
    [line("edge descent"), report.nonGradient ? "orbit" : "steepest descent"],
    [line("edge"), "found by a search"]]);
  const spacing = energy.known && html("label", {},
    html("input", { type: "checkbox", change: (event) => draw(event.target.checked) }),
    " Space the energies evenly");
  return {
    element: card("graph", "Critical points", figure([holder, key],
      "Click a point, or use the arrow keys. ", spacing || "There is no energy to give heights.")),
    mark(id) {
      chosen = id;
      graph.mark(id);
    },
  };
}

/** A chosen point's edges and barriers. `link` makes the button for a point. */
function connections({ edges, transitions }, id, energy, link) {
  const line = (title, entries) => entries.length > 0 &&
    html("p", { class: "links" }, html("span", {}, title), entries);
  const barriers = transitions.flatMap(({ saddle, minima, barriers: heights }) => minima.map(
    (minimum, side) => [saddle, minimum, energy.scaled(heights[side])])).filter(
    ([saddle, minimum, height]) => height !== null && (saddle === id || minimum === id));
  return html("div", { class: "scroll" },
    line("Higher index", edges.filter(([, to]) => to === id).map(([from]) => link(from))),
    line("Lower index", edges.filter(([from]) => from === id).map(([, to]) => link(to))),
    line("Barriers", barriers.sort((a, b) => a[2] - b[2]).map(([saddle, minimum, height]) =>
      html("span", {}, format(height), saddle === id ? [" from ", link(minimum)] :
        [" over ", link(saddle)]))));
}

function barriersCard({ transitions, settings }, energy, link) {
  const hasRates = transitions.some(({ rates }) => rates);
  const rows = transitions.map(({ saddle, minima, barriers, prefactors, rates }) => [link(saddle),
    ...minima.flatMap((minimum, side) => [
      minimum === null ? "none reached" : link(minimum), format(energy.scaled(barriers[side])),
      ...(hasRates ? [format(prefactors[side], 4), format(rates[side], 4)] : [])])]);
  const side = ["Barrier", ...(hasRates ? ["Prefactor", "Rate"] : [])];
  const refusals = [...new Set(transitions.map(({ no_rate: reason }) => reason).filter(Boolean))];
  return rows.length > 0 && card("barriers", "Barriers",
    table(["Saddle", "Minimum", ...side, "Other minimum", ...side], rows),
    note("The minima that steepest descent reaches from each saddle of index 1",
      energy.known && `, and the saddle's ${energy.label} above each`, ".",
      hasRates && ` Harmonic rates are at the temperature ${format(settings.temperature)}.`,
      refusals.map((reason) => ` A rate is missing because ${reason}.`)));
}

/** In their place, for a system without an energy. */
function orbitsCard({ transitions }, link) {
  const rows = transitions.map(({ saddle, minima }) => [link(saddle),
    ...minima.map((end) => (end === null ? "none reached" : link(end)))]);
  return rows.length > 0 && card("barriers", "Orbits",
    table(["Saddle", "Stable point", "Other stable point"], rows),
    note("Where the flow leads from each side of a saddle of index 1."));
}

function pointsCard({ kind, points }, energy, link) {
  const columns = [
    ["Point", (_, id) => link(id)],
    kind === "starts" && ["Searches", ({ count }) => count],
    ["Index", indexText],
    ["Zero modes", ({ zeroModes }) => zeroModes],
    energy.known && [energy.heading, (_, id) => format(energy.values[id], 9)],
    ["Residual", ({ residual }) => format(residual, 2)],
  ].filter(Boolean);
  return card("points", "Points", table(columns.map(([heading]) => heading),
    points.map((point, id) => columns.map(([, cell]) => cell(point, id)))));
}

function failuresCard({ failures, searches }) {
  const rows = Object.entries(failures).sort((a, b) => b[1] - a[1]);
  return card("failures", "Searches that gave no point", rows.length > 0 ?
    table(["Reason", "Searches"], rows) :
    note(`None of ${plural(searches, "search", "searches")}.`));
}

function landscapeFacts({ points, edges, searches, failures, unknowns, seconds }) {
  const counts = new Map();
  points.forEach(({ index }) => counts.set(index, (counts.get(index) || 0) + 1));
  const census = [...counts].sort(([a], [b]) => b - a).map((pair) => pair.join(":")).join("  ");
  return tiles([
    ["Points", points.length], ["Index:count", census || null], ["Edges", edges.length || null],
    ["Searches", searches], ["Gave no point", Object.values(failures).reduce((a, b) => a + b, 0)],
    ["Unknowns", unknowns.toLocaleString("en")], ["Seconds", format(seconds, 3)]]);
}

/**
 * The card of the `chosen` point and its `details`. `select` shows a point there, and `link` makes
 * a button that does so. `onSelect` may return more for the card.
 */
function pointChooser(report, onSelect) {
  const draw = stateDrawer(report, select);
  const chosen = html("section", { id: "state", class: "card", tabindex: -1 });
  const details = html("div", { class: "row" });

  function link(id) {
    function click() {
      select(id);
      chosen.focus();
    }
    return html("button", { type: "button", "aria-label": `Show point ${id}`, click }, id);
  }
  function select(id) {
    const point = report.points[id];
    const { state, modes } = draw(id);
    replaceContent(chosen, html("h2", {}, `Point ${id}`), tiles(pointFacts(report, point)), state,
      onSelect(id));
    replaceContent(details, modes, spectrumCard(point));
  }
  return { chosen, details, link, select };
}

function landscapePage(report) {
  if (report.points.length === 0) {
    return [landscapeFacts(report),
      card("graph", "Critical points", note("No critical point was found.")), failuresCard(report)];
  }
  const energy = energyOf(report);
  const { chosen, details, link, select } = pointChooser(report, (id) => {
    graph.mark(id);
    return connections(report, id, energy, link);
  });
  const graph = graphCard(report, energy, select);
  select(0);
  return [
    landscapeFacts(report), html("div", { class: "row" }, graph.element, chosen), details,
    html("div", { class: "row" },
      pointsCard(report, energy, link),
      report.nonGradient ? orbitsCard(report, link) : barriersCard(report, energy, link)),
    failuresCard(report),
  ];
}
