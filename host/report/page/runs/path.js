// The page of a path: its energy profile beside the chosen point, then the tables.
/* global html, card, figure, note, tiles, format, profilePlot, energyOf, barriersCard, pointsCard,
   failuresCard, pointChooser */
/* exported pathPage */

function profileCard({ profile, arcLengths, points, massWeighted }, energy, select) {
  const samples = profile.map(([length, value]) => [length, energy.scaled(value)]);
  const sampleAt = new Map(samples.map((sample) => [sample[0], sample]).reverse());
  const { drawing, mark } = profilePlot({
    title: "The energy along the path", height: 330, samples,
    across: massWeighted ? "mass-weighted arc length" : "arc length", up: energy.label,
    marks: arcLengths.map((length, id) => ({
      id, index: points[id].index, sample: sampleAt.get(length),
      afterGap: id > 0 && points[id].index === points[id - 1].index,
    })),
  }, select);
  return {
    element: card("profile", "Energy profile", figure(drawing, "Click a point.",
      !energy.known && " The energy is the integral of the gradient along the path.")),
    mark,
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
