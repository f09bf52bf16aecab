// The landscape as a graph: a column for each index, and each point at the height of its energy.
/* global html, svg, rangeOf, widened, format, indexText, makePlot, linearAxis, indexColour,
   LARGE */
/* exported landscapeGraph */

const GRAPH_SIZE = { width: LARGE.width + 40, height: 430 };

/** The points' numbers by falling energy, in a list for each index from the highest down. */
function columnsOf(points) {
  const ids = [...points.keys()].sort((a, b) => points[b].energy - points[a].energy);
  const indices = [...new Set(points.map(({ index }) => index))].sort((a, b) => b - a);
  return indices.map((index) => ids.filter((id) => points[id].index === index));
}

/** The upright axis and each point's value on it. `evenly` spaces the distinct energies alike. */
function graphHeights({ label, values }, columns, evenly) {
  if (values.some((value) => value === null)) {
    const heights = [];
    columns.forEach((ids) => ids.forEach((id, i) => (heights[id] = 1 - (i + 0.5) / ids.length)));
    return { axis: { label: "", low: -0.03, high: 1.03, ticks: () => [] }, heights };
  }
  const [low, high] = rangeOf(values);
  if (!evenly) {
    return { axis: linearAxis(label, widened([low, high], 0.06)), heights: values };
  }
  /** Closer energies differ only by the searches' tolerance. */
  const alike = 1e-8 * (high - low);
  const levels = [...values].sort((a, b) => a - b).filter(
    (value, i, sorted) => i === 0 || value - sorted[i - 1] > alike);
  const ticks = (count) => levels.map((value, i) => [i, format(value)]).filter(
    ([i]) => i % Math.ceil(levels.length / (2 * count)) === 0);
  const range = widened([0, levels.length - 1], 0.06);
  return {
    axis: { ...linearAxis(`${label}, evenly spaced`, range), ticks },
    heights: values.map((value) => levels.filter((level) => level <= value).length - 1),
  };
}

/** Moves points sideways, by whole diameters, until none covers another. */
function swarm(ids, ys, diameter) {
  const lanes = [];
  const offsets = ids.map((id) => {
    const free = lanes.findIndex((y) => Math.abs(y - ys[id]) >= diameter);
    const lane = free < 0 ? lanes.length : free;
    lanes[lane] = ys[id];
    return diameter * (lane % 2 === 1 ? (lane + 1) / 2 : -lane / 2);
  });
  const [left, right] = rangeOf(offsets);
  return {
    offsets: offsets.map((offset) => offset - (left + right) / 2),
    width: right - left + diameter + 8,
  };
}

/** With the largest points that fit. If even the smallest do not, the graph is made wider. */
function graphLayout(columns, ys) {
  const layouts = [11, 9, 6, 4.5, 3.5, 2.5].map((radius) => {
    const swarms = columns.map((ids) => swarm(ids, ys, 2.2 * radius));
    return { radius, swarms, needed: swarms.reduce((sum, { width }) => sum + width, 0) };
  });
  const { radius, swarms, needed } =
    layouts.find((layout) => layout.needed <= GRAPH_SIZE.width) || layouts.pop();
  const width = Math.max(needed, GRAPH_SIZE.width);
  const xs = [];
  let left = 0;
  const bands = swarms.map((column, c) => {
    const band = { left, width: column.width + (width - needed) / swarms.length };
    columns[c].forEach((id, i) => (xs[id] = left + band.width / 2 + column.offsets[i]));
    left += band.width;
    return band;
  });
  return { radius, width, bands, xs };
}

/** The point to which a key leads, if it is one of the graph's. */
function neighbourByKey(key, id, columns, ys) {
  const c = columns.findIndex((ids) => ids.includes(id));
  const gap = (other) => Math.abs(ys[other] - ys[id]);
  const nearestIn = (ids = [id]) => ids.reduce((a, b) => (gap(b) < gap(a) ? b : a));
  const order = columns.flat();
  const place = order.indexOf(id);
  return new Map([
    ["ArrowUp", order[Math.max(place - 1, 0)]],
    ["ArrowDown", order[Math.min(place + 1, order.length - 1)]],
    ["ArrowLeft", nearestIn(columns[c - 1])], ["ArrowRight", nearestIn(columns[c + 1])],
    ["Home", order[0]], ["End", order[order.length - 1]]]).get(key);
}

function graphNode(id, point, energy, [x, y], radius, select) {
  const name = `Point ${id}, index ${indexText(point)}` +
    (energy.values[id] === null ? "" : `, ${energy.label} ${format(energy.values[id])}`);
  const numbered = radius >= (id < 100 ? 9 : 11);
  return svg("g", {
    id: `node-${id}`, class: "node", role: "option", "aria-selected": false,
    transform: `translate(${x} ${y})`, click: () => select(id),
  },
  svg("title", {}, name), svg("circle", { r: radius, fill: indexColour(point.index) }),
  numbered && svg("text", { y: 3.5 }, id));
}

/**
 * `energy` has a `label` and the points' `values`. Returns the graph's `element`, and `mark`,
 * which shows a point as the chosen one. A click or a key calls `select` with a point's number.
 */
function landscapeGraph({ points, edges }, energy, evenly, select) {
  const columns = columnsOf(points);
  const { axis, heights } = graphHeights(energy, columns, evenly);
  const ys = heights.map(
    (value) => GRAPH_SIZE.height * (axis.high - value) / (axis.high - axis.low));
  const { radius, width, bands, xs } = graphLayout(columns, ys);
  const ticks = () => bands.map(
    (band, c) => [band.left + band.width / 2, String(points[columns[c][0]].index)]);
  const plot = makePlot({
    title: "The critical points", size: { width, height: GRAPH_SIZE.height },
    x: { label: "index", low: 0, high: width, ticks }, y: axis,
  });

  const lines = (some) => [0, 1].map((descent) => svg("path", {
    class: descent ? "edge descent" : "edge",
    d: some.filter((edge) => edge[2] === descent).map(
      ([from, to]) => `M${xs[from]} ${ys[from]}L${xs[to]} ${ys[to]}`).join(""),
  }));
  const nodes = points.map(
    (point, id) => graphNode(id, point, energy, [xs[id], ys[id]], radius, select));
  const chosenEdges = svg("g", { class: "chosen" });
  plot.area.append(
    ...bands.filter((_, c) => c % 2 === 1).map((band) =>
      svg("rect", { class: "band", x: band.left, width: band.width, height: plot.height })),
    svg("g", { opacity: Math.min(1, Math.max(0.25, 12 / Math.sqrt(edges.length))) }, lines(edges)),
    chosenEdges, svg("g", {}, nodes));

  let chosen = 0;
  plot.root.setAttribute("role", "listbox");
  plot.root.setAttribute("tabindex", 0);
  plot.root.classList.toggle("wide", width > GRAPH_SIZE.width);
  plot.root.addEventListener("keydown", (event) => {
    const next = event.altKey ? undefined : neighbourByKey(event.key, chosen, columns, ys);
    if (next !== undefined) {
      event.preventDefault();
      select(next);
      nodes[next].scrollIntoView({ block: "nearest", inline: "nearest" });
    }
  });
  function mark(id) {
    nodes[chosen].setAttribute("aria-selected", false);
    chosen = id;
    nodes[id].setAttribute("aria-selected", true);
    plot.root.setAttribute("aria-activedescendant", nodes[id].id);
    chosenEdges.replaceChildren(...lines(edges.filter(([from, to]) => from === id || to === id)));
  }
  return { element: html("div", { class: "graph" }, plot.root), mark };
}
