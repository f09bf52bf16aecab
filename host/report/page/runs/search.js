// The page of one search.
/* global html, svg, card, figure, note, tiles, rangeOf, widened, format, ticksBetween, makePlot,
   linearAxis, polyline, markAt, stateDrawer, pointFacts, spectrumCard, LARGE */
/* exported searchPage */

/** Its values are exponents of 10. */
function decadeAxis(label, exponents) {
  const [least, most] = rangeOf(exponents);
  const [low, high] = widened([Math.floor(least), Math.floor(most) + 1], 0.03);
  const ticks = (count) => ticksBetween(low, high, count, 1).map(
    ([power]) => [power, format(Number(`1e${power}`), 1)]);
  return { label, low, high, ticks };
}

function historyFigure({ history, settings: { tol } }) {
  const known = history.filter(([, residual]) => residual !== null);
  if (known.length === 0) {
    return note("The search ended before it had a finite residual.");
  }
  const positive = [...known.map(([, residual]) => residual), tol].filter((value) => value > 0);
  const y = decadeAxis("residual", positive.map(Math.log10));
  const lastStep = Math.max(1, history[history.length - 1][0]);
  const plot = makePlot({
    title: "The residual at each step", size: LARGE,
    x: linearAxis("step", widened([history[0][0], lastStep], 0.03), 1), y,
    data: () => ({ headings: ["step", "residual"], rows: history }),
  });
  const points = known.map(([step, residual]) => [step, Math.max(y.low, Math.log10(residual))]);
  /** More steps than this run together. */
  const mostDots = 80;
  plot.area.append(svg("g", {},
    tol > 0 && [
      svg("path", { class: "threshold", d: `M0 ${plot.y(Math.log10(tol))}h${plot.width}` }),
      svg("text", { x: 8, y: plot.y(Math.log10(tol)) - 5 }, "tolerance")],
    svg("path", { class: "line", d: polyline(plot, points) }),
    points.length <= mostDots && points.map((point, i) => markAt(plot, point,
      { class: "dot", r: 3 }, svg("title", {}, `Step ${point[0]}: ${format(known[i][1], 3)}`)))));
  return figure(plot.root,
    known.some(([, residual]) => residual === 0) && "A residual of 0 is drawn on the lower edge.");
}

function searchPage(report) {
  const [point] = report.points;
  const { state, modes } = stateDrawer(report)(0);
  return [
    tiles([...pointFacts(report, point), ["Steps", report.steps.toLocaleString("en")],
      ["Unknowns", report.unknowns.toLocaleString("en")], ["Seconds", format(report.seconds, 3)]]),
    html("div", { class: "row" },
      card("state", point.index === null ? "Best state, not a verified critical point" : "State",
        state),
      card("history", "Residual history", historyFigure(report))),
    html("div", { class: "row" }, modes, spectrumCard(point)),
  ];
}
