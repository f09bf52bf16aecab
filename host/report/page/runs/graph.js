// The landscape as a graph: a column for each index, and each point at the height of its energy.
/* global html, svg, replaceContent, card, figure, note, legend, rangeOf, widened, format,
   indexText, makePlot, linearAxis, indexColour, plotWidth, nearestOnClick, framedThumbnail */
/* exported graphCard */

const GRAPH_HEIGHT = 460;
/** The marks that are tried in turn: the sides of thumbnails, and the radii of dots. */
const THUMBNAIL_SIDES = [84, 68, 56, 46, 38];
const DOT_RADII = [11, 9, 6, 4.5, 3.5, 2.5, 1.8, 1.3];
/** More thumbnails than this would be slow to draw, and too many to look at. */
const MOST_THUMBNAILS = 150;

/** The points' numbers by falling energy, in a list for each index from the highest down. */
function columnsOf(points, shown) {
  const columns = new Map();
  for (const id of [...shown].sort((a, b) => points[b].energy - points[a].energy)) {
    const { index } = points[id];
    (columns.get(index) || columns.set(index, []).get(index)).push(id);
  }
  return [...columns].sort(([a], [b]) => b - a).map(([, ids]) => ids);
}

/**
 * Each point's height, their `range`, and the upright `axis` for a wider one. `evenly` spaces the
 * distinct energies alike, and `stacked` spreads each column's points over its whole height.
 */
function graphHeights({ label, values, known }, columns, { evenly, stacked }) {
  const heights = [];
  if (!known || stacked) {
    columns.forEach((ids) => ids.forEach((id, i) => (heights[id] = 1 - (i + 0.5) / ids.length)));
    const axis = () => ({ label: "", low: 0, high: 1, ticks: () => [] });
    return { heights, range: [0, 1], axis, stacked: true };
  }
  const ids = columns.flat().sort((a, b) => values[a] - values[b]);
  const [low, high] = rangeOf(ids.map((id) => values[id]));
  if (!evenly) {
    return { heights: values, range: [low, high], axis: (range) => linearAxis(label, range) };
  }
  /** Closer energies differ only by the searches' tolerance. */
  const alike = 1e-8 * (high - low);
  const levels = [];
  ids.forEach((id, i) => {
    if (i === 0 || values[id] - values[ids[i - 1]] > alike) {
      levels.push(values[id]);
    }
    heights[id] = levels.length - 1;
  });
  const ticks = (count) => [...levels.keys()].filter(
    (i) => i % Math.ceil(levels.length / (2 * count)) === 0).map((i) => [i, format(levels[i])]);
  return {
    heights, range: [0, levels.length - 1],
    axis: (range) => ({ ...linearAxis(`${label}, evenly spaced`, range), ticks }),
  };
}

/** Moves points sideways, by whole diameters, until none covers another. They come top down. */
function swarm(ids, ys, diameter) {
  const lanes = [];
  const taken = [];
  let [oldest, lane] = [0, 0];
  for (const id of ids) {
    for (; oldest < lanes.length && Math.abs(ys[id] - ys[ids[oldest]]) >= diameter; ++oldest) {
      taken[lanes[oldest]] = false;
      lane = Math.min(lane, lanes[oldest]);
    }
    while (taken[lane]) {
      ++lane;
    }
    taken[lane] = true;
    lanes.push(lane);
  }
  const offsets = lanes.map((n) => diameter * (n % 2 === 1 ? (n + 1) / 2 : -n / 2));
  const [left, right] = rangeOf(offsets);
  return {
    offsets: offsets.map((offset) => offset - (left + right) / 2),
    width: right - left + diameter + 8,
  };
}

/**
 * With the largest marks that fit in `room`, of thumbnails or else of dots. If even the smallest
 * do not, the graph is made wider.
 */
function graphLayout(columns, { heights, range, axis: axisOver, stacked }, pictured, room) {
  let layout;
  for (const radius of pictured ? THUMBNAIL_SIDES.map((side) => side / 2) : DOT_RADII) {
    const margin = Math.max(24, radius + 6);
    const axis = axisOver(widened(range, margin / (GRAPH_HEIGHT - 2 * margin)));
    const [top, bottom] = [radius + 3, GRAPH_HEIGHT - radius - 3];
    const ys = heights.map((value) => Math.min(bottom,
      Math.max(top, GRAPH_HEIGHT * (axis.high - value) / (axis.high - axis.low))));
    const diameter = pictured ? 2 * radius + 6 : 2.2 * radius;
    const swarms = columns.map((ids) => swarm(ids, ys, diameter));
    const needed = swarms.reduce((sum, { width }) => sum + width, 0);
    layout = { radius, axis, ys, swarms, needed };
    // Thumbnails are made smaller until the edges between them show.
    const gaps = pictured ? (columns.length - 1) * radius / 2 : 0;
    const isCrowded = pictured && stacked && swarms.some(({ width }) => width >= 2 * diameter);
    if (needed + gaps <= room && !isCrowded) {
      break;
    }
  }
  return inBands(columns, { ...layout, pictured }, room);
}

/** Adds a band for each column, which share any room that is left, and the points' `xs`. */
function inBands(columns, layout, room) {
  const { swarms, needed } = layout;
  const width = Math.max(needed, room);
  const xs = [];
  let left = 0;
  const bands = swarms.map((column, c) => {
    const band = { left, width: column.width + (width - needed) / swarms.length };
    columns[c].forEach((id, i) => (xs[id] = left + band.width / 2 + column.offsets[i]));
    left += band.width;
    return band;
  });
  return { ...layout, columns, width, bands, xs, fits: needed <= room };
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

function graphNode(id, point, energy, { xs, ys, radius, pictured }, thumbnail) {
  const name = `Point ${id}, index ${indexText(point)}` +
    (energy.values[id] === null ? "" : `, ${energy.label} ${format(energy.values[id])}`);
  const numbered = radius >= (id < 100 ? 9 : 11);
  return svg("g", {
    id: `node-${id}`, class: radius < 4 ? "node tiny" : "node", role: "option",
    "aria-selected": false, transform: `translate(${xs[id]} ${ys[id]})`,
  }, svg("title", {}, name), pictured ? framedThumbnail(thumbnail, id, point.index, 2 * radius) : [
    svg("circle", { r: radius, fill: indexColour(point.index) }),
    numbered && svg("text", { y: 3.5, class: id < 1000 ? "" : "long" }, id)]);
}

/** A row for each point, and then one for each edge. */
function graphData(points, energy, ids, edges) {
  return {
    headings: ["kind", "point", "index", energy.label, "to"],
    rows: [
      ...ids.map((id) => ["point", id, points[id].index, energy.values[id], null]),
      ...edges.map(([from, to, descent]) =>
        [descent ? "descent" : "search", from, points[from].index, energy.values[from], to])],
  };
}

/**
 * Returns the graph's `element`, and `mark`, which shows a point as the chosen one. A click or a
 * key calls `select` with a point's number.
 */
function landscapeGraph({ points, edges: allEdges }, energy, layout, thumbnail, select) {
  const { columns, axis, width, bands, xs, ys, radius, pictured } = layout;
  const ids = columns.flat().sort((a, b) => a - b);
  const edges = allEdges.filter(([from, to]) => from in xs && to in xs);
  const ticks = () => bands.map(
    (band, c) => [band.left + band.width / 2, String(points[columns[c][0]].index)]);
  const plot = makePlot({
    title: "The critical points", size: { width, height: GRAPH_HEIGHT },
    x: { label: "index", low: 0, high: width, ticks }, y: axis,
    data: () => graphData(points, energy, ids, edges),
  });

  const place = (id) => `${xs[id].toFixed(1)} ${ys[id].toFixed(1)}`;
  const lines = (some) => [0, 1].map((descent) => svg("path", {
    class: descent ? "edge descent" : "edge",
    d: some.filter((edge) => edge[2] === descent).map(
      ([from, to]) => `M${place(from)}L${place(to)}`).join(""),
  }));
  const nodes = new Map(
    ids.map((id) => [id, graphNode(id, points[id], energy, layout, thumbnail)]));
  const chosenEdges = svg("g", { class: "chosen" });
  const cursor = svg("g", { class: "cursor" });
  const faintness = Math.min(1, Math.max(0.06, (60 / edges.length) ** 0.65));
  plot.area.append(
    ...bands.filter((_, c) => c % 2 === 1).map((band) =>
      svg("rect", { class: "band", x: band.left, width: band.width, height: plot.height })),
    svg("g", { "stroke-opacity": faintness }, lines(edges)),
    chosenEdges, svg("g", {}, [...nodes.values()]), cursor);
  if (radius < 4) {
    cursor.before(chosenEdges);
  }
  nearestOnClick(plot, () => ids.map((id) => [id, xs[id], ys[id], radius]), select);

  let chosen = ids[0];
  plot.root.setAttribute("role", "listbox");
  plot.root.setAttribute("tabindex", 0);
  plot.root.classList.toggle("wide", !layout.fits);
  plot.root.addEventListener("keydown", (event) => {
    const next = event.altKey ? undefined : neighbourByKey(event.key, chosen, columns, ys);
    if (next !== undefined) {
      event.preventDefault();
      select(next);
      nodes.get(next).scrollIntoView({ block: "nearest", inline: "nearest" });
    }
  });
  function mark(id) {
    const own = edges.filter(([from, to]) => from === id || to === id);
    replaceContent(chosenEdges, lines(own));
    // A small dot would be lost in the crowd.
    replaceContent(cursor, !pictured && radius < 6 && nodes.has(id) &&
      svg("circle", { cx: xs[id], cy: ys[id], r: 8 }));
    nodes.get(chosen).setAttribute("aria-selected", false);
    if (nodes.has(id)) {
      chosen = id;
      nodes.get(id).setAttribute("aria-selected", true);
      plot.root.setAttribute("aria-activedescendant", nodes.get(id).id);
    }
  }
  return { element: html("div", { class: "graph" }, plot.root), mark };
}

/**
 * `energy` is from `energyOf`, and `thumbnail` from `thumbnailDrawer`. Returns the `element`,
 * `mark` for the chosen point, and `show`, which takes the numbers of the points to draw.
 */
function graphCard(report, energy, thumbnail, select) {
  const { points, edges } = report;
  const holder = html("div");
  let shown = [...points.keys()];
  let [graph, chosen] = [null, 0];
  /** Until the reader chooses whether it is `pictured`, it is if the thumbnails fit. */
  const choices = { evenly: false, stacked: false, pictured: null };

  const mayPicture = () => thumbnail !== null && shown.length <= MOST_THUMBNAILS;
  function layoutWith(pictured, heights = choices) {
    const columns = columnsOf(points, shown);
    return graphLayout(columns, graphHeights(energy, columns, heights), pictured, plotWidth());
  }
  const checkbox = (name, text) => html("label", {}, html("input", {
    type: "checkbox", name,
    change({ target }) {
      choices[name] = target.checked;
      draw();
    },
  }), text);
  const spacing = checkbox("evenly", " Space the energies evenly");
  const stacking = checkbox("stacked", " Stack each index");
  const pictures = checkbox("pictured", " Show the states");
  const boxes = html("span", { class: "choices" });

  // Images under a symmetry have one energy, and their thumbnails seldom fit side by side.
  const prefersStacks = mayPicture() && !layoutWith(true).fits &&
    layoutWith(true, { stacked: true }).fits;
  stacking.firstChild.checked = choices.stacked = prefersStacks;

  function draw() {
    const mayStack = choices.stacked || shown.length <= MOST_THUMBNAILS;
    const controls = [energy.known && spacing, energy.known && mayStack && stacking,
      mayPicture() && pictures].filter(Boolean);
    const isSame = controls.length === boxes.children.length &&
      controls.every((control) => boxes.contains(control));
    if (!isSame) {  // One that is replaced loses the focus.
      replaceContent(boxes, controls);
    }
    spacing.firstChild.disabled = choices.stacked;
    if (shown.length === 0) {
      graph = { element: note("No point is within these limits."), mark() {} };
    } else {
      const tried = mayPicture() && choices.pictured !== false && layoutWith(true);
      const layout = tried && (tried.fits || choices.pictured) ? tried : layoutWith(false);
      pictures.firstChild.checked = layout.pictured;
      graph = landscapeGraph(report, energy, layout, thumbnail, select);
    }
    replaceContent(holder, graph.element);
    graph.mark(chosen);
  }
  draw();

  const line = (kind) => svg("path", { class: kind, d: "M-10 0h20" });
  const has = (descent) => edges.some((edge) => edge[2] === descent);
  const key = edges.length > 0 && legend([
    has(1) && [line("edge descent"), report.nonGradient ? "orbit" : "steepest descent"],
    has(0) && [line("edge"), "found by a search"]].filter(Boolean));
  const element = card("graph", "Critical points", figure([holder, key],
    "Click a point, or use the arrow keys. ",
    !energy.known && "There is no energy to give heights. ", boxes));
  return {
    element,
    mark(id) {
      chosen = id;
      graph.mark(id);
    },
    show(ids) {
      shown = ids;
      draw();
    },
  };
}
