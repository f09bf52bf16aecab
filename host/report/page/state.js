// A point's figures, its state and its unstable modes, in the view that suits the problem.
/* global html, card, figure, note, format, plural, indexText, curveView, mapView, slicesView,
   planeView, atomsView, eigenvalueText */
/* exported stateDrawer, pointFacts */

/** A view makes a function from a picture to its `state` and `modes`, if those stand apart. */
function chooseView(report, select) {
  const { view, pictures } = report;
  if (view.components) {
    return componentsView(report, select);
  }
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

/** A field's components side by side, in one range. Each point has a picture for each in turn. */
function componentsView({ view, pictures }, select) {
  const names = view.components;
  const views = names.map((name, c) => {
    const own = pictures.filter((_, i) => i % names.length === c);
    const draw = chooseView({ view: { ...view, components: null, name }, pictures }, select);
    return (id) => draw(own[id], id);
  });
  const together = (drawings) => html("div", { class: "field-components" }, drawings);
  return (_, id) => {
    const parts = views.map((draw) => draw(id));
    return {
      state: together(parts.map((part) => part.state)),
      modes: parts[0].modes.map((_mode, j) => together(parts.map((part) => part.modes[j]))),
    };
  };
}

function modesCard(point, drawings) {
  const { index, imaginary } = point;
  const figures = drawings.map((drawing, j) =>
    figure(drawing, `Mode ${j + 1}: λ = ${eigenvalueText(point, j, 5)}`));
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
    return {
      state: html("div", { class: "state", "data-view": report.view.kind },
        state, printed, warning),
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
