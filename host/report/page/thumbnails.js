// Small pictures of the states, for the drawings that show many points at once.
/* global svg, samplesThumbnails, atomsThumbnails */
/* exported thumbnailDrawer */

/**
 * Null if the states have no useful thumbnail. Otherwise a function from a point's number and a
 * size to a new SVG element, a square of that size with its corner at the origin. Thumbnails on
 * the page follow the reader's choice between arrows, directors and components.
 */
function thumbnailDrawer(report) {
  const { view, unknowns } = report;
  if (!view || unknowns <= 2 || !(view.axis || view.axes || view.kind === "atoms")) {
    return null;
  }
  const draw = view.kind === "atoms" ? atomsThumbnails(report) : samplesThumbnails(report);
  const drawn = new Map();
  function marks(id, size) {
    const key = `${id} ${size} ${view.style}`;
    if (!drawn.has(key)) {
      drawn.set(key, svg("g", {}, svg("rect", { width: size, height: size, fill: "#fff" }),
        draw(id, size)));
    }
    return drawn.get(key).cloneNode(true);
  }
  document.addEventListener("restyle", () => {
    for (const element of document.querySelectorAll("[data-thumbnail]")) {
      const [id, size] = element.dataset.thumbnail.split(" ").map(Number);
      element.firstChild.replaceWith(marks(id, size));
    }
  });
  return (id, size) => svg("svg", {
    width: size, height: size, viewBox: `0 0 ${size} ${size}`, stroke: "none",
    "data-thumbnail": `${id} ${size}`,
  }, marks(id, size));
}
