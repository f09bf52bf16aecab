// The page of a landscape or of many starts: the graph beside the chosen point, then the tables.
/* global html, svg, replaceContent, card, note, tiles, format, graphCard, disconnectivityCard,
   descentsCard, pointFilter, stateDrawer, thumbnailDrawer, pointFacts, spectrumCard, pointsCard,
   barriersCard, orbitsCard, failuresCard, pointLinker */
/* exported landscapePage, energyOf, pointChooser */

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

/** A chosen point's edges and barriers. `link` makes the button for a point. */
function connections({ edges, transitions }, id, energy, link, thumbnail) {
  const [mostPictured, side] = [24, 44];
  const neighbour = (other, place) => {
    const button = link(other);
    if (thumbnail && place < mostPictured) {
      button.classList.add("pictured");
      button.prepend(svg("svg", { width: side, height: side }, thumbnail(other, side)));
    }
    return button;
  };
  const line = (title, entries) => entries.length > 0 &&
    html("p", { class: "links" }, html("span", {}, title), entries);
  const barriers = transitions.flatMap(({ saddle, minima, barriers: heights }) => minima.map(
    (minimum, end) => [saddle, minimum, energy.scaled(heights[end])])).filter(
    ([saddle, minimum, height]) => height !== null && (saddle === id || minimum === id));
  return html("div", { class: "scroll" },
    line("Higher index", edges.filter(([, to]) => to === id).map(([from]) => from).map(neighbour)),
    line("Lower index", edges.filter(([from]) => from === id).map(([, to]) => to).map(neighbour)),
    line("Barriers", barriers.sort((a, b) => a[2] - b[2]).map(([saddle, minimum, height]) =>
      html("span", {}, format(height), saddle === id ? [" from ", link(minimum)] :
        [" over ", link(saddle)]))));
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
  const link = pointLinker(select, chosen);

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
  const thumbnail = thumbnailDrawer(report);
  const { chosen, details, link, select } = pointChooser(report, (id) => {
    [filter, graph, tree, descents].filter(Boolean).forEach((part) => part.mark(id));
    return connections(report, id, energy, link, thumbnail);
  });
  const graph = graphCard(report, energy, thumbnail, select);
  const tree = disconnectivityCard(report, energy, thumbnail, select);
  const descents = descentsCard(report, energy, select);
  const tables = html("div", { class: "row" });
  function list(shown) {
    const isShown = new Set(shown);
    const transitions = report.transitions.filter(({ saddle }) => isShown.has(saddle));
    replaceContent(tables, pointsCard(report, energy, link, shown), report.nonGradient ?
      orbitsCard({ transitions }, link) : barriersCard({ ...report, transitions }, energy, link));
  }
  const mostUnfiltered = 20;
  const filter = report.points.length > mostUnfiltered &&
    pointFilter(report.points, energy, select, (shown) => {
      graph.show(shown);
      list(shown);
    });
  list([...report.points.keys()]);
  select(0);
  return [
    landscapeFacts(report), filter && filter.element,
    html("div", { class: "row" }, graph.element, chosen),
    (tree || descents) &&
      html("div", { class: "row" }, tree && tree.element, descents && descents.element),
    details, tables, failuresCard(report),
  ];
}
