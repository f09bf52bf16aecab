// A field along one axis, or the components of a state of no known form.
/* global svg, unpackRounded, roundedTo, rangeOf, widened, plural, makePlot, linearAxis, polyline,
   markAt, indexColour */
/* exported curvePainter */

/** The painter (samples.js) of a view with one axis. */
function curvePainter({ kind, axis }, [first]) {
  const isField = kind === "curve";
  /** A long curve is a band. Its values are the least of each stretch, and then the greatest. */
  const isBand = Boolean(first.state.upper);
  /** Up to this many values are told apart by a mark each. */
  const mostMarks = isField ? 24 : 100;
  const hasMarks = !isBand && axis.points <= mostMarks;
  const hasStems = hasMarks && !isField;
  const at = (i) => axis.origin + i * axis.spacing;
  const placed = (values) => Array.from(values,
    (value, i) => [at((i + 0.5) * axis.points / values.length - 0.5), value]);
  const shownRange = (range, fromZero) => widened(fromZero ? rangeOf([0, ...range]) : range, 0.06);

  function curve(plot, values, attributes = {}) {
    const half = values.length / 2;
    const points = isBand ?
      placed(values.slice(0, half)).concat(placed(values.slice(half)).reverse()) : placed(values);
    const line = hasStems ? points.flatMap(([x, y]) => [[x, 0], [x, y], []]) : points;
    return svg("path",
      { class: isBand ? "envelope" : "line", d: polyline(plot, line), ...attributes });
  }

  function draw(_style, { names, ranges, isMode }, { title, size, data }) {
    return ranges.map((range, c) => {
      const plot = makePlot({
        title, size, data,
        x: linearAxis(axis.name, [at(-0.5), at(axis.points - 0.5)], isField ? 0 : 1),
        y: linearAxis(names[c], shownRange(range, hasStems || isMode)),
      });
      plot.root.classList.toggle("unstable", isMode);
      const dots = (values) => placed(hasMarks ? values : []).flatMap(
        (point) => markAt(plot, point, { class: "dot", r: 3 }));
      return {
        element: plot.root,
        show: (parts) => plot.area.replaceChildren(curve(plot, parts[c]), ...dots(parts[c])),
      };
    });
  }

  /** All components in one frame, each in a colour of its own. */
  function thumbnail(_style, { parts, ranges }, size) {
    const [low, high] = widened(shownRange(rangeOf(ranges.flat()), hasStems), 0.05);
    const frame = {
      x: (value) => size * (value - at(-0.5)) / (axis.points * axis.spacing),
      y: (value) => size * (high - value) / (high - low),
    };
    return [hasStems && svg("path", { class: "tick", d: `M0 ${frame.y(0)}h${size}` }),
      parts.map((values, c) => curve(frame, values, { color: indexColour(c) }))];
  }

  const packedParts = ({ values, upper }) => (isBand ? [values, upper] : [values]);

  function dataOf(vectors, names) {
    const columns = vectors.flatMap(packedParts).map(unpackRounded);
    return {
      headings: [isBand ? `${axis.name} (centre of stretch)` : axis.name,
        ...names.flatMap((name) => (isBand ? [`${name} (least)`, `${name} (greatest)`] : [name]))],
      rows: placed(columns[0]).map(
        ([x], i) => [roundedTo(x, 1e-9 * axis.spacing), ...columns.map((values) => values[i])]),
    };
  }

  return {
    draw, thumbnail, dataOf, packedParts,
    extent: plural(axis.points, isField ? "point" : "unknown"),
    remarks: isBand && " The band holds every value.",
  };
}
