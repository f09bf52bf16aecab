// One or two unknowns: the energy around the states, with the path or the landscape on it.
/* global svg, figure, legend, unpack, widened, format, makePlot, linearAxis, polyline, markAt,
   arrow, indexText, paintImage, groundColours, indexColour, LARGE */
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

/** Each ground gives a new plot, the place of a state on it, and a caption. */
function contourGround({ low, high, surface }) {
  const drawn = surface && surface.levels.length > 0;
  const href = drawn && contourImage(surface);
  return {
    place: (x) => x,
    caption: drawn ? `Contours of the ${surface.quantity}, at unequal steps.` : "",
    plot() {
      const plot = makePlot({
        title: "The plane of the two unknowns", size: LARGE, bar: drawn && contourBar(surface),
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
  return {
    place([x]) {
      const at = (x - low[0]) / spacing;
      const i = Math.floor(at);
      return [x, values[i] + (at - i) * (values[i + 1] - values[i])];
    },
    caption: surface ? `The ${surface.quantity} against the one unknown.` : "",
    plot() {
      const plot = makePlot({
        title: "The line of the one unknown", size: LARGE, x: linearAxis("x", [low[0], high[0]]),
        y: linearAxis(surface ? surface.quantity : "", widened(range, 0.08)),
      });
      const curve = surface ? values.map((value, i) => [low[0] + i * spacing, value]) : [];
      plot.area.append(svg("path", { class: "line", d: polyline(plot, curve) }));
      return plot;
    },
  };
}

function pathMarks(plot, path) {
  /** More steps than this run together. */
  const mostDots = 200;
  const dots = path.length <= mostDots ? path : [];
  return [
    svg("path", { class: "trail", d: polyline(plot, path) }),
    ...dots.flatMap((step) => markAt(plot, step, { class: "step", r: 2.2 })),
    ...markAt(plot, path[0] || [], { class: "start", r: 5 }),
  ];
}

function modeArrows(plot, [x, y], modes) {
  const reach = 34;
  const d = modes.flatMap(([u, v = 0]) => [reach, -reach].map(
    (length) => arrow(plot.x(x), plot.y(y), length * u, -length * v))).join("");
  return Number.isFinite(y) ? [svg("path", { class: "mode-arrow", d })] : [];
}

function planeLegend({ kind, view, points }, modes) {
  const dot = (index) => svg("circle", { class: "node", r: 6, fill: indexColour(index) });
  const indices = [...new Map(points.map((point) => [indexText(point), point.index]))];
  return legend([
    view.path.length > 0 && [svg("circle", { class: "start", r: 5 }), "start"],
    view.path.length > 0 && [svg("path", { class: "trail", d: "M-10 0h20" }), "path"],
    ...indices.map(([text, index]) => (index === null ?
      [svg("circle", { class: "step", r: 6 }), "best state"] : [dot(index), `index ${text}`])),
    kind === "landscape" && [svg("path", { class: "link", d: "M-10 0h20" }), "edge"],
    modes.length > 0 &&
      [svg("path", { class: "mode-arrow", d: arrow(-9, 0, 18, 0) }), "unstable mode"],
  ].filter(Boolean));
}

/** `select` is called with a point's number when that is clicked. */
function planeView(report, select) {
  const { view, points, pictures, edges = [] } = report;
  const ground = view.kind === "plane" ? contourGround(view) : profileGround(view);
  const places = pictures.map(({ state }) => ground.place(state));
  const radius = points.length > 60 ? 4 : 6;

  return ({ modes }, chosen) => {
    const plot = ground.plot();
    const links = edges.flatMap(([from, to]) => [places[from], places[to], []]);
    const nodes = points.flatMap(({ index }, id) => markAt(plot, places[id], {
      r: id === chosen ? 7.5 : radius, "data-point": id, click: () => select(id),
      class: index === null ? "step" : `node${id === chosen ? " chosen" : ""}`,
      fill: indexColour(index || 0),
    }));
    plot.area.append(svg("path", { class: "link", d: polyline(plot, links) }),
      ...pathMarks(plot, view.path.map(ground.place)),
      ...modeArrows(plot, places[chosen], modes), svg("g", {}, nodes));
    return { state: figure([plot.root, planeLegend(report, modes)], ground.caption), modes: null };
  };
}
