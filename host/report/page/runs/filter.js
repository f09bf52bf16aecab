// Which of a large landscape's points are shown: a window of energies, and some of the indices.
/* global html, card, format, plural, rangeOf */
/* exported pointFilter */

/** Each zoom shows this many times fewer or more points, and at least the second number. */
const ZOOM_FACTOR = 3;
const LEAST_ZOOMED = 8;

/** The energies, or without them each point's place from 0 to 1 among those of its index. */
function filterKeys(points, energy) {
  if (energy.known) {
    return energy.values;
  }
  const counts = new Map();
  const ranks = points.map(
    ({ index }) => counts.set(index, (counts.get(index) || 0) + 1).get(index));
  return ranks.map((rank, id) => 1 - (rank - 0.5) / counts.get(points[id].index));
}

/**
 * Returns the controls as `element`, and `mark`, which is told the chosen point and moves the
 * window to it if need be. `onChange` is given the numbers of the points to show.
 */
function pointFilter(points, energy, select, onChange) {
  const keys = filterKeys(points, energy);
  const ascending = [...points.keys()].sort((a, b) => keys[a] - keys[b]);
  const whole = rangeOf(keys);
  let [low, high] = whole;
  let chosen = 0;

  const boxes = new Map([...new Set(points.map(({ index }) => index))].map(
    (index) => [index, html("input", { type: "checkbox", checked: "", change: update })]));
  const isListed = (id) => boxes.get(points[id].index).checked;
  const isShown = (id) => isListed(id) && keys[id] >= low && keys[id] <= high;
  const bounds = ["Lowest", "Highest"].map((name, end) => html("input", {
    type: "number", step: "any", "aria-label": `${name} ${energy.label}`,
    change({ target: { valueAsNumber: typed } }) {
      const value = Number.isFinite(typed) ? typed : whole[end];
      [low, high] = end === 0 ? [value, high] : [low, value];
      update();
    },
  }));
  const count = html("output");

  function refresh() {
    const shown = [...points.keys()].filter(isShown);
    [low, high].forEach((value, end) => (bounds[end].value = format(value, 7).replace("−", "-")));
    count.textContent = `${shown.length.toLocaleString("en")} of ${plural(points.length, "point")}`;
    return shown;
  }
  function update() {
    onChange(refresh());
  }
  /** Centres the window on the chosen point, with that many times as many points in it. */
  function zoom(factor) {
    boxes.get(points[chosen].index).checked = true;
    const listed = ascending.filter(isListed);
    const size = Math.min(listed.length,
      Math.max(LEAST_ZOOMED, Math.round(factor * listed.filter(isShown).length)));
    const first = Math.max(0, Math.min(listed.indexOf(chosen) - (size >> 1), listed.length - size));
    [low, high] = size === listed.length ? whole :
      [keys[listed[first]], keys[listed[first + size - 1]]];
    update();
  }
  function showAll() {
    boxes.forEach((box) => (box.checked = true));
    [low, high] = whole;
    update();
  }
  const number = html("input", {
    type: "number", min: 0, max: points.length - 1, name: "point",
    change: ({ target }) => points[target.valueAsNumber] && select(target.valueAsNumber),
  });
  const button = (name, text, click) => html("button", { type: "button", name, click }, text);
  refresh();
  return {
    element: card("filter", ["Points shown ", count], html("div", { class: "filters" },
      html("span", {}, button("in", "Zoom in", () => zoom(1 / ZOOM_FACTOR)),
        button("out", "Zoom out", () => zoom(ZOOM_FACTOR)), button("all", "Show all", showAll)),
      energy.known && html("span", {}, energy.heading, bounds[0], "to", bounds[1]),
      boxes.size > 1 && html("span", {}, "Index",
        [...boxes].map(([index, box]) => html("label", { "data-index": index }, box, index))),
      html("label", {}, "Go to point", number))),
    mark(id) {
      chosen = id;
      number.value = id;
      if (keys[id] < low || keys[id] > high) {
        zoom(1);
      } else if (!isListed(id)) {
        boxes.get(points[id].index).checked = true;
        update();
      }
    },
  };
}
