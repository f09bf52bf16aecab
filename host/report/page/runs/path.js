// The page of a path: its energy profile beside the chosen point, then the tables.
/* global html, svg, card, figure, note, tiles, legend, format, rangeOf, widened, makePlot,
   linearAxis, polyline, markAt, indexColour, energyOf, barriersCard, pointsCard, failuresCard,
   pointChooser, LARGE */
/* exported pathPage */

function profileCard({ profile, arcLengths, points, pieces, massWeighted }, energy, select) {
  const samples = profile.map(([length, value]) => [length, energy.scaled(value)]);
  const plot = makePlot({
    title: "The energy along the path", size: LARGE,
    x: linearAxis(massWeighted ? "mass-weighted arc length" : "arc length",
      widened(rangeOf(samples.map(([length]) => length)), 0.04)),
    y: linearAxis(energy.label, widened(rangeOf(samples.map(([, value]) => value)), 0.08)),
  });
  const places = arcLengths.map((length) => samples.find(([at]) => at === length));
  // Each later piece of the chain begins after a gap.
  const afterGap = [...new Set(pieces.slice(1).map(([id]) => id))].filter(
    (id) => id > 0 && id < places.length && points[id].index === points[id - 1].index);
  const known = samples.flatMap(
    (sample) => (afterGap.some((id) => places[id] === sample) ? [[], sample] : [sample]));
  const gaps = afterGap.flatMap((id) => [places[id - 1], places[id], []]);
  const nodes = places.flatMap((place, id) => markAt(plot, place, {
    class: "node", r: 6, fill: indexColour(points[id].index), "data-point": id,
    click: () => select(id),
  }));
  const gapStyle = { class: "link", "stroke-dasharray": "4 4" };
  plot.area.append(svg("path", { class: "line", d: polyline(plot, known) }),
    svg("path", { ...gapStyle, d: polyline(plot, gaps) }), ...nodes);
  const dot = (index) => svg("circle", { class: "node", r: 6, fill: indexColour(index) });
  const key = legend([[dot(0), "minimum"], [dot(1), "saddle"],
    gaps.length > 0 && [svg("path", { ...gapStyle, d: "M-10 0h20" }), "no connection found"],
  ].filter(Boolean));
  return {
    element: card("profile", "Energy profile", figure([plot.root, key], "Click a point.",
      !energy.known && " The energy is the integral of the gradient along the path.")),
    mark(chosen) {
      nodes.forEach((node, id) => node.classList.toggle("chosen", id === chosen));
    },
  };
}

function pathFacts({ points, transitions, searches, unknowns, seconds }, energy) {
  const top = Math.max(...transitions.map(({ saddle }) => energy.values[saddle]));
  const known = energy.known && transitions.length > 0 && points[0].index === 0;
  return tiles([
    ["Saddles", transitions.length],
    ["Highest above point 0", known ? format(top - energy.values[0]) : null],
    ["Searches", searches], ["Unknowns", unknowns.toLocaleString("en")],
    ["Seconds", format(seconds, 3)]]);
}

function pathPage(report) {
  const energy = energyOf(report);
  if (report.points.length === 0) {
    return [pathFacts(report, energy),
      card("profile", "Energy profile", note("No critical point was found."))];
  }
  const { chosen, details, link, select } = pointChooser(report, (id) => profile.mark(id));
  const profile = profileCard(report, energy, select);
  select(report.transitions.length > 0 ? report.transitions[0].saddle : 0);
  return [
    pathFacts(report, energy), html("div", { class: "row" }, profile.element, chosen), details,
    barriersCard(report, energy, link),
    html("div", { class: "row" }, pointsCard(report, energy, link), failuresCard(report)),
  ];
}
