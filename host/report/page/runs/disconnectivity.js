// The disconnectivity graph of Becker and Karplus. Each minimum's line rises from its energy to the
// lowest saddle over which it is joined to a deeper minimum.
/* global html, svg, replaceContent, card, figure, legend, rangeOf, widened, format, plural,
   makePlot, linearAxis, indexColour, plotWidth, nearestOnClick, pointDot, framedThumbnail */
/* exported disconnectivityCard */

const TREE_HEIGHT = 400;

/**
 * Kruskal's algorithm. Returns the `minima` from the deepest up, and the `merges` from the lowest
 * up. In each, a `saddle` joins two groups whose deepest minima are `minimum` and `deeper`.
 */
function mergeMinima({ points, transitions }, { values }) {
  const minima = [...points.keys()].filter(
    (id) => points[id].index === 0 && !points[id].undecided).sort((a, b) => values[a] - values[b]);
  const rank = new Map(minima.map((id, i) => [id, i]));
  const above = [...minima.keys()];
  function deepestWith(id) {
    let i = rank.get(id);
    while (above[i] !== i) {
      above[i] = above[above[i]];
      i = above[i];
    }
    return i;
  }
  const merges = [];
  const joining = transitions.filter(({ minima: ends }) => ends.every((id) => rank.has(id)));
  joining.sort((a, b) => values[a.saddle] - values[b.saddle]);
  for (const { saddle, minima: ends } of joining) {
    const [first, second] = ends.map(deepestWith).sort((a, b) => a - b);
    if (first !== second) {
      above[second] = first;
      merges.push({ saddle, minimum: minima[second], deeper: minima[first] });
    }
  }
  return { minima, merges };
}

/**
 * Each leaf's slot, from 0. A group goes beside the one that it joins, on the side that has fewer
 * leaves, so no lines cross and a funnel's bottom is in its middle.
 */
function leafSlots(leaves, merges) {
  const flanks = new Map(leaves.map((id) => [id, [0, 0]]));
  const offsets = new Map();
  for (const { minimum, deeper } of merges) {
    const [own, other] = [flanks.get(minimum), flanks.get(deeper)];
    const side = other[0] < other[1] ? 0 : 1;
    offsets.set(minimum, (side === 0 ? -1 : 1) * (other[side] + 1 + own[1 - side]));
    other[side] += own[0] + 1 + own[1];
  }
  const slots = new Map();
  let used = 0;
  for (const root of leaves.filter((id) => !offsets.has(id))) {
    const [left, right] = flanks.get(root);
    slots.set(root, used + left);
    used += left + 1 + right;
  }
  for (const { minimum, deeper } of [...merges].reverse()) {
    slots.set(minimum, slots.get(deeper) + offsets.get(minimum));
  }
  return slots;
}

function treeData({ label, values }, leaves, mergeOf) {
  return {
    headings: ["minimum", label, "deeper minimum", "saddle", `saddle's ${label}`],
    rows: leaves.map((id) => {
      const { deeper = null, saddle = null } = mergeOf.get(id) || {};
      return [id, values[id], deeper, saddle, saddle === null ? null : values[saddle]];
    }),
  };
}

/** Returns the `element`, and `mark`, which takes the numbers of the points to stand out. */
function drawTree(energy, leaves, merges, thumbnail, select) {
  const { values } = energy;
  const width = plotWidth();
  const pitch = width / (leaves.length + 1);
  const side = thumbnail && pitch >= 40 ? Math.min(64, Math.floor(pitch) - 5) : 0;
  const radius = Math.min(9, Math.max(1.2, 0.46 * pitch));
  const range = rangeOf([...leaves, ...merges.map(({ saddle }) => saddle)].map((id) => values[id]));
  const [low, high] = widened(range, 0.07);
  const mergeOf = new Map(merges.map((merge) => [merge.minimum, merge]));
  const plot = makePlot({
    title: "The disconnectivity graph", size: { width, height: TREE_HEIGHT },
    x: { label: "minima", low: -1, high: leaves.length, ticks: () => [] },
    y: linearAxis(energy.label, [low - (high - low) * side / (TREE_HEIGHT - side), high]),
    data: () => treeData(energy, leaves, mergeOf),
  });
  const slots = leafSlots(leaves, merges);
  const x = (id) => Number(plot.x(slots.get(id)).toFixed(2));
  const y = (id) => Number(plot.y(values[id]).toFixed(2));
  const places = new Map([...leaves.map((id) => [id, [x(id), y(id)]]),
    ...merges.map(({ saddle, deeper }) => [saddle, [x(deeper), y(saddle)]])]);

  const tops = new Map(merges.map(({ deeper, saddle }) => [deeper, y(saddle)]));
  const roots = leaves.filter((id) => !mergeOf.has(id));
  const topOf = (id) => (tops.has(id) ? tops.get(id) : y(id));
  const twig = ({ minimum, saddle, deeper }) =>
    `M${x(minimum)} ${y(minimum)}V${y(saddle)}H${x(deeper)}`;
  const lines = merges.map(twig).join("") +
    roots.map((id) => `M${x(id)} ${y(id)}V${topOf(id)}`).join("");
  function node(id, name, marks) {
    return svg("g", { class: radius < 4 ? "node tiny" : "node", "data-point": id,
      transform: `translate(${places.get(id).join(" ")})` },
    svg("title", {}, `${name} ${id}, ${energy.label} ${format(values[id])}`), marks);
  }
  const leafMarks = (id) => (side > 0 ?
    svg("g", { transform: `translate(0 ${side / 2})` }, framedThumbnail(thumbnail, id, 0, side)) :
    [svg("circle", { r: radius, fill: indexColour(0) }),
      radius >= 9 && svg("text", { y: 3.5, class: id < 100 ? "" : "long" }, id)]);
  const chosenTwigs = svg("path", { class: "twig chosen" });
  const cursor = svg("g", { class: "cursor" });
  plot.area.append(
    svg("path", { class: "twig", d: lines, "stroke-width": Math.min(1.4, 0.35 * pitch) }),
    svg("path", { class: "twig open", d: roots.map((id) => `M${x(id)} ${topOf(id)}V0`).join("") }),
    chosenTwigs,
    svg("g", {}, merges.map(({ saddle }) => node(saddle, "Saddle",
      svg("circle", { r: Math.min(4, radius), fill: indexColour(1) })))),
    svg("g", {}, leaves.map((id) => node(id, "Minimum", leafMarks(id)))), cursor);
  const below = (id) => (slots.has(id) ? side / 2 : 0);
  nearestOnClick(plot, () => [...places].map(
    ([id, [across, up]]) => [id, across, up + below(id), below(id)]), select);
  return {
    element: plot.root,
    mark(ids) {
      const own = merges.filter(({ minimum, saddle }) => ids[0] === minimum || ids[0] === saddle);
      chosenTwigs.setAttribute("d", own.map(twig).join(""));
      replaceContent(cursor, ids.filter((id) => places.has(id)).map((id) => {
        const [cx, cy] = places.get(id);
        return below(id) > 0 ? svg("rect", { x: cx - side / 2, y: cy, width: side, height: side }) :
          svg("circle", { cx, cy, r: Math.max(7, slots.has(id) ? radius + 1 : 0) });
      }));
    },
  };
}

/** Returns the `element` and `mark` for the chosen point; or null if there is nothing to join. */
function disconnectivityCard(report, energy, thumbnail, select) {
  const { minima, merges } = energy.known ? mergeMinima(report, energy) : { minima: [] };
  if (minima.length < 2 || report.transitions.length === 0) {
    return null;
  }
  const mergeOf = new Map(merges.map((merge) => [merge.minimum, merge]));
  const isMinimum = new Set(minima);
  const mergeAt = new Map(merges.map((merge) => [merge.saddle, merge]));
  const endsOf = new Map(report.transitions.map(({ saddle, minima: ends }) => [saddle, ends]));
  const counts = [...[10, 20, 50, 100, 200, 500, 1000].filter((n) => n < minima.length),
    minima.length];
  const leastPitch = 2.4;
  let count = counts.filter((n) => n * leastPitch <= plotWidth()).pop();
  let [tree, drawn, chosen] = [null, new Set(), 0];
  const holder = html("div");

  /** The lowest minima, and any that the chosen point needs. A deeper one comes with each. */
  function mark(id) {
    chosen = id;
    const wanted = new Set(minima.slice(0, count));
    let extra = (mergeOf.get(id) || mergeAt.get(id) || { minimum: id }).minimum;
    for (; isMinimum.has(extra) && !wanted.has(extra); extra = (mergeOf.get(extra) || {}).deeper) {
      wanted.add(extra);
    }
    if (wanted.size !== drawn.size || [...wanted].some((leaf) => !drawn.has(leaf))) {
      drawn = wanted;
      tree = drawTree(energy, minima.filter((leaf) => drawn.has(leaf)),
        merges.filter(({ minimum }) => drawn.has(minimum)), thumbnail, select);
      replaceContent(holder, tree.element);
    }
    tree.mark(mergeAt.has(id) || !endsOf.has(id) ? [id] : endsOf.get(id));
  }
  const choice = counts.length > 1 && html("label", {}, "Show ", html("select", {
    change({ target }) {
      count = counts[target.selectedIndex];
      mark(chosen);
    },
  }, counts.map((n) => html("option", n === count ? { selected: "" } : {},
    `${n < minima.length ? "the lowest" : "all"} ${plural(n, "minimum", "minima")}`))));
  const groups = minima.length - merges.length;
  return {
    element: card("disconnectivity", "Disconnectivity graph", figure(
      [holder, legend([[pointDot(0), "minimum"], [pointDot(1), "saddle"]])],
      `Minima are joined at the lowest ${energy.label} at which listed saddles connect them. `,
      groups > 1 && `They fall into ${groups.toLocaleString("en")} groups that none connects. `,
      choice)),
    mark,
  };
}
