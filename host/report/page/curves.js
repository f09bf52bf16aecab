// A field along one axis, or the components of a state of no known form.
/* global svg, figure, unpack, rangeOf, widened, format, plural, makePlot, linearAxis, polyline,
   markAt, modeSize, LARGE */
/* exported curveView, sharedRange */

/**
 * The range in which to draw a state. States share that of `all`, so that they can be compared,
 * unless this one has a pattern that would be too faint in it.
 */
function sharedRange(own, all) {
  const share = (own[1] - own[0]) / (all[1] - all[0]);
  return share > 1e-4 && share < 0.1 ? own : all;
}

function curveView({ kind, axis, name }, pictures) {
  const isField = kind === "curve";
  const label = name || (isField ? "u" : "value");
  /** Up to this many values are told apart by a mark each. */
  const mostMarks = isField ? 24 : 100;
  const at = (i) => axis.origin + i * axis.spacing;
  const limits = ({ values, upper }) => [values.low, (upper || values).high];
  const all = rangeOf(pictures.flatMap(({ state }) => limits(state)));

  function marks(plot, vector) {
    const values = Array.from(unpack(vector.values));
    const place = (value, i) => [at((i + 0.5) * axis.points / values.length - 0.5), value];
    const points = values.map(place);
    if (vector.upper) {
      const back = Array.from(unpack(vector.upper), place).reverse();
      return [svg("path", { class: "envelope", d: polyline(plot, points.concat(back)) })];
    }
    const few = values.length <= mostMarks;
    const line = few && !isField ? points.flatMap(([x, y]) => [[x, 0], [x, y], []]) : points;
    const dots = few ? points.flatMap((point) => markAt(plot, point, { class: "dot", r: 3 })) : [];
    return [svg("path", { class: "line", d: polyline(plot, line) }), ...dots];
  }

  function draw(vector, title, quantity, range, size) {
    const stems = !isField && axis.points <= mostMarks;
    const plot = makePlot({
      title, size,
      x: linearAxis(axis.name, [at(-0.5), at(axis.points - 0.5)], isField ? 0 : 1),
      y: linearAxis(quantity, widened(stems ? rangeOf([0, ...range]) : range, 0.06)),
    });
    plot.area.append(...marks(plot, vector));
    return plot.root;
  }

  return ({ state, modes }) => {
    const own = limits(state);
    return {
      state: figure(draw(state, "The state", label, sharedRange(own, all), LARGE),
        `${plural(axis.points, isField ? "point" : "unknown")}, with values from ` +
        `${format(own[0], 4)} to ${format(own[1], 4)}.`,
        state.upper && " The band holds every value."),
      modes: modes.map((mode, j) => draw(mode, `Unstable mode ${j + 1}`, name || "amplitude",
        rangeOf([0, ...limits(mode)]), modeSize(modes))),
    };
  };
}
