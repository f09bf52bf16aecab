// A point's figures, its state and its unstable modes, in the view that suits the problem.
/* global html, card, figure, note, format, plural, indexText, samplesView, planeView, atomsView,
   motionControls, eigenvalueText */
/* exported stateDrawer, pointFacts */

/**
 * A view makes a function from a point's picture and number to its `state` and `modes`, if those
 * stand apart. A mode has its `element`, and what `motionControls` takes.
 */
function chooseView(report, select) {
  switch (report.view.kind) {
  case "plane":
  case "profile":
    return planeView(report, select);
  case "curve":
  case "components":
  case "map":
  case "slices":
    return samplesView(report);
  case "atoms":
    return atomsView(report);
  default:
    return () => ({ state: note(report.view.reason), modes: null });
  }
}

function modesCard(point, drawings) {
  const { index, imaginary } = point;
  const figures = drawings.map((drawing, j) => figure(drawing.element,
    `Mode ${j + 1}: λ = ${eigenvalueText(point, j, 5)}`, motionControls(drawing)));
  return card("modes", "Unstable modes", html("div", { class: "gallery" }, figures),
    imaginary && index > 1 && note("They are Schur vectors: an orthonormal basis of the unstable " +
      "directions, in the order of the eigenvalues."),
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
    const warning = report.unresolved[id] && note("The grid does not resolve this state.");
    const named = (element) => {
      element.dataset.name = report.points.length > 1 ? `point ${id}` : "";
      return element;
    };
    return {
      state: named(html("div", { class: "state", "data-view": report.view.kind },
        state, printed, warning)),
      modes: modes && point.index > 0 && named(modesCard(point, modes)),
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
