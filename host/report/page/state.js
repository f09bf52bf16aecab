// A point's figures, its state and its unstable modes, in the view that suits the problem.
/* global html, card, figure, note, format, plural, indexText, curveView, mapView, slicesView,
   planeView, atomsView */
/* exported stateDrawer, pointFacts */

/** A view makes a function from a picture to its `state` and `modes`, if those stand apart. */
function chooseView(report, select) {
  const { view, pictures } = report;
  switch (view.kind) {
  case "plane":
  case "profile":
    return planeView(report, select);
  case "curve":
  case "components":
    return curveView(view, pictures);
  case "map":
    return mapView(view, pictures);
  case "slices":
    return slicesView(view, pictures);
  case "atoms":
    return atomsView(view, pictures);
  default:
    return () => ({ state: note(view.reason), modes: null });
  }
}

function modesCard({ index, eigenvalues }, drawings) {
  const figures = drawings.map((drawing, j) =>
    figure(drawing, `Mode ${j + 1}: λ = ${format(eigenvalues[j], 5)}`));
  return card("modes", "Unstable modes", html("div", { class: "gallery" }, figures),
    drawings.length < index &&
      note(`${drawings.length} of ${plural(index, "mode")} drawn, to keep this file small.`));
}

/** Returns a function from a point's number to its drawn `state` and its card of `modes`. */
function stateDrawer(report, select = () => {}) {
  const draw = chooseView(report, select);
  return (id) => {
    const point = report.points[id];
    const { state, modes } = draw(report.pictures[id], id);
    const printed = point.x && point.x.length > 0 &&
      html("p", { class: "coordinates" }, `(${point.x.map((value) => format(value)).join(", ")})`);
    return {
      state: html("div", { class: "state", "data-view": report.view.kind }, state, printed),
      modes: modes && point.index > 0 && modesCard(point, modes),
    };
  };
}

/** As [label, value] pairs for `tiles`. */
function pointFacts({ cellVolume }, point) {
  const { zeroModes, energy, residual, count = null } = point;
  return [
    ["Index", indexText(point)],
    ["Zero modes", zeroModes || null],
    ["Energy", energy === null ? null : format(energy, 10)],
    ["Energy integral", energy === null || !cellVolume ? null : format(energy * cellVolume)],
    ["Residual", format(residual, 3)],
    ["Searches", count],
  ];
}
