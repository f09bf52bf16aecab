// What the drawings of many points share: their width, their marks, and picking one of those.
/* global svg, indexColour */
/* exported plotWidth, nearestOnClick, pointDot, framedThumbnail */

/** The width inside the axes that a card has on this screen. */
function plotWidth() {
  const screen = Math.min(document.documentElement.clientWidth || Infinity, 1280);
  const [page, padding] = screen <= 600 ? [screen - 16, 18] : [screen - 40, 38];
  const card = page < 894 ? page : (page - 14) / 2;
  const axis = 90;
  return Math.max(200, Math.floor(card - padding - axis));
}

/**
 * A click in the plot calls `select` with the number of the nearest of `places()`, which are
 * [number, x, y] in the plot's area, with a radius if they are large. So a finger can pick a mark
 * that is smaller than itself.
 */
function nearestOnClick(plot, places, select) {
  const reach = 24;
  plot.root.addEventListener("click", ({ clientX, clientY }) => {
    const at = new DOMPoint(clientX, clientY).matrixTransform(plot.area.getScreenCTM().inverse());
    let [nearest, least] = [null, Infinity];
    for (const [id, x, y, radius = 0] of places()) {
      const distance = Math.hypot(x - at.x, y - at.y);
      if (distance < Math.min(least, radius + reach)) {
        [nearest, least] = [id, distance];
      }
    }
    if (nearest !== null) {
      select(nearest);
    }
  });
}

// A saved figure does not show which point was chosen: graph.css drops those marks meanwhile.
for (const capture of [true, false]) {
  document.addEventListener("click", ({ target }) => document.body.toggleAttribute("data-saving",
    capture && target.matches(".save button")), capture);
}

/** For a legend. */
function pointDot(index) {
  return svg("circle", { class: "node", r: 6, fill: indexColour(index) });
}

/** A state's picture around the origin, in the colour of its index and with its number. */
function framedThumbnail(thumbnail, id, index, size) {
  const [colour, corner, tag] = [indexColour(index), -size / 2, 5 + 6 * String(id).length];
  const square = { x: corner, y: corner, width: size, height: size };
  return [
    svg("rect", { ...square, fill: "#fff", stroke: "none" }),
    svg("g", { class: "node-state", transform: `translate(${corner} ${corner})` },
      thumbnail(id, size)),
    svg("rect", { ...square, class: "node-frame", stroke: colour }),
    svg("rect", { x: corner, y: corner, width: tag, height: 12, fill: colour, stroke: "none" }),
    svg("text", { x: corner + tag / 2, y: corner + 9.5 }, id),
  ];
}
