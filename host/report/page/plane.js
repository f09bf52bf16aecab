// One or two unknowns: the energy around the states, with the path or the landscape on it.
/* global svg, figure, legend, unpack, widened, format, plural, makePlot, linearAxis, polyline,
   markAt, arrow, indexText, paintImage, groundColours, indexColour, nearestOnClick, pointDot,
   LARGE */
/* exported planeView */

/** Filled contours, at twice the plot's size so that their lines are fine. */
function contourImage({ columns, rows, levels, values }) {
  const grades = unpack(values);
  const bands = levels.length - 1;
  const [width, height] = [2 * LARGE.width, 2 * LARGE.height];
  function gradeAt(i, j) {
    const [u, v] = [i * (columns - 1) / (width + 1), j * (rows - 1) / (height + 1)];
    const [s, t, at] = [u % 1, v % 1, Math.floor(v) * columns + Math.floor(u)];
    return (1 - t) * ((1 - s) * grades[at] + s * grades[at + 1]) +
      t * ((1 - s) * grades[at + columns] + s * grades[at + columns + 1]);
  }
  return paintImage(width, height, (i, j) => {
    const grade = gradeAt(i, j);
    const colour = groundColours((Math.min(Math.floor(grade), bands - 1) + 0.5) / bands);
    const slope = Math.hypot(gradeAt(i + 1, j) - grade, gradeAt(i, j + 1) - grade);
    const level = Math.round(grade);
    // On level ground the steps of the packed numbers would pass for contours.
    const crosses = level > 0 && level < bands && slope > 1 / width;
    const pixelsToLine = crosses ? Math.abs(grade - level) / slope : Infinity;
    return pixelsToLine < 1.2 ? colour.map((c) => c * (0.7 + pixelsToLine / 4)) : colour;
  });
}

/** The bands are equally tall in the bar, and unequal in value. */
function contourBar({ quantity, levels }) {
  const bands = levels.length - 1;
  const labelled = Array.from(levels.keys()).filter((i) => i % Math.ceil(bands / 6) === 0);
  const labels = (digits) => labelled.map((i) => format(levels[i], digits));
  const digits = [3, 5, 8, 12].find((n) => new Set(labels(n)).size === labelled.length) || 16;
  return {
    label: quantity, low: 0, high: bands, bands, colours: groundColours,
    ticks: () => labels(digits).map((text, i) => [labelled[i], text]),
  };
}

/** Each ground gives a new plot, the place of a state on it, its upright label and a caption. */
function contourGround({ low, high, surface }) {
  const drawn = surface && surface.levels.length > 0;
  const href = drawn && contourImage(surface);
  return {
    place: (x) => x,
    caption: drawn ? `Contours of the ${surface.quantity}, at unequal steps.` : "",
    up: "y",
    plot(data) {
      const plot = makePlot({
        title: "The plane of the two unknowns", size: LARGE, data,
        bar: drawn && contourBar(surface),
        x: linearAxis("x", [low[0], high[0]]), y: linearAxis("y", [low[1], high[1]]),
      });
      if (drawn) {
        plot.area.append(svg("image", { href, ...LARGE }));
      }
      return plot;
    },
  };
}

function profileGround({ low, high, surface }) {
  const values = surface ? Array.from(unpack(surface.values)) : [0, 0];
  const spacing = (high[0] - low[0]) / (values.length - 1);
  const range = surface ? [surface.values.low, surface.values.high] : [0, 0];
  const curve = surface ? values.map((value, i) => [low[0] + i * spacing, value]) : [];
  return {
    place([x]) {
      const at = x === null ? NaN : (x - low[0]) / spacing;
      const i = Math.floor(at);
      return [x, values[i] + (at - i) * (values[i + 1] - values[i])];
    },
    caption: surface ? `The ${surface.quantity} against the one unknown.` : "",
    up: surface ? surface.quantity : "height",
    curve,
    plot(data) {
      const plot = makePlot({
        title: "The line of the one unknown", size: LARGE, data,
        x: linearAxis("x", [low[0], high[0]]),
        y: linearAxis(surface ? surface.quantity : "", widened(range, 0.08)),
      });
      plot.area.append(svg("path", { class: "line", d: polyline(plot, curve) }));
      return plot;
    },
  };
}

/** A search's steps and its start. A path between minima is a plain curve. */
function pathMarks(plot, path, kind) {
  const trail = svg("path", { class: "trail", d: polyline(plot, path) });
  if (kind !== "search") {
    return [trail];
  }
  /** More steps than this run together. */
  const mostDots = 200;
  const dots = path.length <= mostDots ? path : [];
  return [
    trail, ...dots.flatMap((step) => markAt(plot, step, { class: "step", r: 2.2 })),
    ...markAt(plot, path[0] || [], { class: "start", r: 5 }),
  ];
}

function modeArrows(plot, [x, y], modes) {
  const reach = 34;
  const d = modes.flatMap(([u, v = 0]) => [reach, -reach].map(
    (length) => arrow(plot.x(x), plot.y(y), length * u, -length * v))).join("");
  return Number.isFinite(y) ? [svg("path", { class: "mode-arrow", d })] : [];
}

/** A landscape's traced curves: each leaves a `saddle`, and may reach a point as its `end`. */
function tracedCurves({ descents = { saddles: [] } }, ground) {
  const curve = (saddle, kind) => ({ end, x }) => {
    const axes = x.map(unpack);
    const places = Array.from(axes[0], (_, i) => ground.place(axes.map((values) => values[i])));
    return { saddle, kind, end, places };
  };
  return descents.saddles.flatMap(({ saddle, sides, ascents }) =>
    [...ascents.map(curve(saddle, "ascent")), ...sides.map(curve(saddle, "descent"))]);
}

const UNTRACED_STYLE = { class: "link", "stroke-dasharray": "4 4" };

function planeLegend({ kind, view, points, nonGradient }, modes, curves, untraced) {
  const line = (style) => svg("path", { ...style, d: "M-10 0h20" });
  const has = (wanted) => curves.some((curve) => curve.kind === wanted);
  const indices = [...new Map(points.map((point) => [indexText(point), point.index]))];
  return legend([
    view.path.length > 0 && kind === "search" && [svg("circle", { class: "start", r: 5 }), "start"],
    view.path.length > 0 && [line({ class: "trail" }), "path"],
    ...indices.map(([text, index]) => (index === null ?
      [svg("circle", { class: "step", r: 6 }), "best state"] : [pointDot(index), `index ${text}`])),
    has("descent") &&
      [line({ class: "orbit" }), nonGradient ? "unstable manifold" : "steepest descent"],
    has("ascent") &&
      [line({ class: "orbit ascent" }), nonGradient ? "stable manifold" : "steepest ascent"],
    untraced.length > 0 && [line(UNTRACED_STYLE), "edge, not traced"],
    modes.length > 0 &&
      [svg("path", { class: "mode-arrow", d: arrow(-9, 0, 18, 0) }), "unstable mode"],
  ].filter(Boolean));
}

function planeData(ground, places, curves, path) {
  return {
    headings: ["kind", "point", "to", "x", ground.up],
    rows: [
      ...places.map((place, id) => ["point", id, null, ...place]),
      ...curves.flatMap(({ kind, saddle, end, places: along }) =>
        along.map((place) => [kind, saddle, end, ...place])),
      ...path.map((place) => ["path", null, null, ...place]),
      ...(ground.curve || []).map((place) => ["curve", null, null, ...place])],
  };
}

/** What is missing from the curves, or may surprise in them. */
function curveRemarks({ descents, transitions, view }, curves, places) {
  const missing = descents && descents.shortfall ? transitions.length - descents.saddles.length : 0;
  const isElsewhere = ({ end, places: along }) => end !== null && places[end].some((value, axis) =>
    axis < 1 + (view.kind === "plane") &&
    Math.abs(along[along.length - 1][axis] - value) > 1e-3 * (view.high[axis] - view.low[axis]));
  return [
    missing > 0 &&
      ` The curves from ${plural(missing, "saddle")} are left out, because ${descents.shortfall}.`,
    curves.some(isElsewhere) &&
      " A curve that ends at no mark has reached a state equivalent to a listed point."];
}

/** `select` is called with a point's number when that is clicked. */
function planeView(report, select) {
  const { kind, view, points, pictures, edges = [] } = report;
  const ground = view.kind === "plane" ? contourGround(view) : profileGround(view);
  const places = pictures.map(({ state }) => ground.place(state));
  const path = view.path.map(ground.place);
  const radius = Math.min(6, Math.max(1.5, 0.1 * LARGE.width / Math.sqrt(points.length)));
  const size = radius < 3 ? "tiny" : "";
  const curves = tracedCurves(report, ground);
  const joined = new Set(curves.flatMap(({ saddle, end }) =>
    [`${saddle} ${end}`, `${end} ${saddle}`]));
  const untraced = edges.filter(([from, to]) => !joined.has(`${from} ${to}`));
  const remarks = curveRemarks(report, curves, places);
  let outlines = null;

  return ({ modes }, chosen) => {
    const plot = ground.plot(() => planeData(ground, places, curves, path));
    outlines = outlines || curves.map((curve) => polyline(plot, curve.places));
    const links = untraced.flatMap(([from, to]) => [places[from], places[to], []]);
    const orbits = curves.map((curve, i) => svg("path", {
      class: `orbit ${curve.kind}${curve.saddle === chosen ? " own" : ""}`,
      "data-saddle": curve.saddle, d: outlines[i],
    }));
    const nodes = points.flatMap(({ index }, id) => markAt(plot, places[id], {
      r: id === chosen ? 7.5 : radius, "data-point": id,
      class: index === null ? "step" : `node ${id === chosen ? "chosen" : size}`,
      fill: indexColour(index || 0),
    }));
    plot.area.append(svg("path", { ...UNTRACED_STYLE, d: polyline(plot, links) }),
      svg("g", {}, orbits), ...pathMarks(plot, path, kind),
      ...modeArrows(plot, places[chosen], modes), svg("g", {}, nodes));
    nearestOnClick(plot, () => places.map(([x, y], id) => [id, plot.x(x), plot.y(y)]), select);
    return {
      state: figure([plot.root, planeLegend(report, modes, curves, untraced)], ground.caption,
        remarks),
      modes: null,
    };
  };
}
