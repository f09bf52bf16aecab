// A frame with labelled axes and a colour bar, and the marks that go in it.
/* global svg, cssColour, ticksBetween, saveable */
/* exported makePlot, linearAxis, polyline, markAt, arrow, modeSize, onScreen, LARGE, SMALL */

/**
 * A size, made smaller in proportion if a narrow screen would otherwise have to shrink the drawing
 * and its text. `margins` is the width that axes and a colour bar add.
 */
function onScreen({ width, height }, margins = 110) {
  const [pageMargins, leastWidth] = [34, 150];
  const room = (document.documentElement.clientWidth || Infinity) - pageMargins - margins;
  const scale = Math.min(1, Math.max(room, leastWidth) / width);
  return { width: Math.round(scale * width), height: Math.round(scale * height) };
}

/** Sizes of the area inside the axes. */
const LARGE = onScreen({ width: 440, height: 330 });
const SMALL = { width: 190, height: 170 };

/** A lone mode has the room to be larger. */
function modeSize(modes) {
  return modes.length === 1 ? onScreen({ width: 320, height: 240 }) : SMALL;
}

/** `least` is the smallest step between ticks: 1 for an axis of whole numbers. */
function linearAxis(label, [low, high], least = 0) {
  return { label, low, high, ticks: (count) => ticksBetween(low, high, count, least) };
}

function fractionAlong(axis, value) {
  return (value - axis.low) / (axis.high - axis.low);
}

/** Room for an upright axis: its longest tick label, and its own. */
function roomFor(ticks) {
  return 30 + 7 * Math.max(0, ...ticks.map(([, text]) => text.length));
}

function uprightLabel(text, x, y) {
  const turn = text.length > 1 ? "rotate(-90)" : "translate(-4 4)";
  return svg("text", { class: "label", transform: `translate(${x} ${y}) ${turn}` }, text);
}

/** `bar` is an axis with `colours`, and the number of `bands` if they are to be told apart. */
function colourBar(bar, ticks, left, height) {
  const bands = bar.bands || 64;
  // Each band lies over the one below, so that no viewer shows a gap between them.
  const shades = Array.from({ length: bands }, (_, i) => svg("rect", {
    x: left, width: 12, height: height * (1 - i / bands),
    fill: cssColour(bar.colours((i + 0.5) / bands)),
  }));
  return svg("g", { class: "colour-bar" }, shades,
    svg("rect", { class: "frame", x: left, width: 12, height }),
    ticks.map(([value, text]) => svg("text",
      { x: left + 17, y: height * (1 - fractionAlong(bar, value)) + 4 }, text)),
    uprightLabel(bar.label, left + 6 + roomFor(ticks), height / 2));
}

/**
 * Returns the drawing as `root`, the `area` that clips its marks, and the maps `x` and `y` from
 * values to places in that area. The `figure` around it saves it as SVG or PNG, and as CSV if there
 * is `data`: a function that returns { headings, rows } of numbers, text and null. A `heading` is
 * written above the frame, and its element returned.
 */
function makePlot({ title, size: { width, height }, x: across, y: up, bar, data, heading }) {
  const x = (value) => width * fractionAlong(across, value);
  const y = (value) => height * (1 - fractionAlong(up, value));
  const yTicks = up.ticks(Math.max(2, height / 55));
  const labelWidth = roomFor(across.ticks(width / 60));
  const xTicks = across.ticks(Math.max(2, width / Math.max(60, labelWidth)));
  const barTicks = bar ? bar.ticks(Math.max(3, height / 55)) : [];
  const left = roomFor(yTicks);
  const outerWidth = left + width + (bar ? 26 + roomFor(barTicks) : 18);
  const top = heading ? 22 : 10;

  const above = heading ? svg("text", { class: "heading", x: width / 2, y: -7 }, heading) : null;
  const area = svg("svg", { width, height });
  const root = svg("svg", {
    class: "plot", role: "img", "aria-label": title, width: outerWidth,
    viewBox: `${-left} ${-top} ${outerWidth} ${top + height + 42}`,
  },
  xTicks.map(([value, text]) => [
    svg("path", { class: "tick", d: `M${x(value)} ${height}v4` }),
    svg("text", { x: x(value), y: height + 18, "text-anchor": "middle" }, text)]),
  yTicks.map(([value, text]) => [
    svg("path", { class: "grid", d: `M0 ${y(value)}h${width}` }),
    svg("path", { class: "tick", d: `M0 ${y(value)}h-4` }),
    svg("text", { x: -7, y: y(value) + 4, "text-anchor": "end" }, text)]),
  area,
  svg("rect", { class: "frame", width, height }),
  svg("text", { class: "label", x: width / 2, y: height + 36 }, across.label),
  uprightLabel(up.label, 13 - left, height / 2),
  above, bar && colourBar(bar, barTicks, width + 12, height));
  return { root: saveable(root, { data }), area, heading: above, x, y, width, height };
}

function isDrawable(plot, [x, y]) {
  return x !== null && y !== null && Number.isFinite(plot.x(x)) && Number.isFinite(plot.y(y));
}

/** The place of [x, y] values. One too far out for browsers to draw is pulled straight in. */
function placeOf(plot, [x, y]) {
  const place = [plot.x(x), plot.y(y)];
  const excess = Math.max(1, Math.hypot(...place) / 1e6);
  return place.map((value) => Number((value / excess).toFixed(1)));
}

/** Path data through [x, y] values, broken where one is not finite. */
function polyline(plot, points) {
  let drawing = false;
  return points.map((point) => {
    const command = drawing ? "L" : "M";
    drawing = isDrawable(plot, point);
    return drawing ? command + placeOf(plot, point).join(" ") : "";
  }).join("");
}

/** A list of one circle at [x, y] values, or an empty one if they are not finite. */
function markAt(plot, point, attributes, ...children) {
  const [cx, cy] = placeOf(plot, point);
  return isDrawable(plot, point) ? [svg("circle", { cx, cy, ...attributes }, children)] : [];
}

/** Path data for an arrow, in places on the screen. */
function arrow(x, y, dx, dy, longestHead = 8) {
  const length = Math.hypot(dx, dy) || 1;
  const head = Math.min(longestHead, length / 2) / length;
  const [u, v] = [head * dx, head * dy];
  return `M${x} ${y}l${dx} ${dy}m${v / 2 - u} ${-u / 2 - v}l${u - v / 2} ${u / 2 + v}` +
    `l${-v / 2 - u} ${u / 2 - v}`;
}
