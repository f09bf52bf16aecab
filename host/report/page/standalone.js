// Makes an SVG or PNG file of what a figure shows, which needs nothing of the page.
/* global svg */
/* exported standaloneCopy, standaloneFigure, svgText, pngOf */

/** What the style sheets may set on a drawing. An element inherits these from its parent. */
const INHERITED_STYLES = [
  "fill", "fill-opacity", "fill-rule", "stroke", "stroke-width", "stroke-opacity",
  "stroke-dasharray", "stroke-linecap", "stroke-linejoin", "paint-order", "font-family",
  "font-size", "font-style", "font-weight", "text-anchor", "dominant-baseline", "shape-rendering",
  "visibility"];

function setStyle(copy, name, value) {
  // Editors of SVG 1.1 know neither rgba() nor units in a list of dashes.
  const [, rgb, alpha] = /^rgba\((.*), (.*)\)$/.exec(value) || [];
  copy.setAttribute(name, rgb ? `rgb(${rgb})` : value.replace(/(\d)px/g, "$1"));
  return rgb ? Number(alpha) : 1;
}

function copyStyles(copy, style, inherited) {
  const own = Object.fromEntries(
    INHERITED_STYLES.map((name) => [name, style.getPropertyValue(name)]));
  for (const paint of ["fill", "stroke"]) {
    own[`${paint}-opacity`] = String(own[`${paint}-opacity`] * setStyle(copy, paint, own[paint]));
  }
  for (const name of INHERITED_STYLES) {
    if (own[name] === inherited[name]) {
      copy.removeAttribute(name);
    } else {
      setStyle(copy, name, own[name]);
    }
  }
  if (style.opacity !== "1") {
    copy.setAttribute("opacity", style.opacity);
  }
  if (copy.localName === "svg" && style.overflow === "visible") {
    copy.setAttribute("overflow", "visible");
  }
  if (copy.localName === "image" && style.imageRendering === "pixelated") {
    copy.setAttribute("image-rendering", "optimizeSpeed");
    copy.setAttribute("style", "image-rendering: pixelated");
  }
  return own;
}

/** A copy of a drawing on the page, with its styles as attributes; null if it is hidden. */
function standaloneCopy(node, inherited = {}) {
  const copy = node.cloneNode(false);
  if (node.nodeType !== Node.ELEMENT_NODE) {
    return copy;
  }
  const style = getComputedStyle(node);
  if (style.display === "none" && node instanceof SVGGraphicsElement && node.localName !== "defs") {
    return null;
  }
  for (const name of copy.getAttributeNames()) {
    if (/^(style|role|tabindex|cursor|aria-.*|data-.*)$/.test(name)) {
      copy.removeAttribute(name);
    }
  }
  if (copy.hasAttribute("href")) {
    copy.removeAttribute("href");
    copy.setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", node.getAttribute("href"));
  }
  const own = copyStyles(copy, style, inherited);
  for (const child of node.childNodes) {
    copy.append(standaloneCopy(child, own) || "");
  }
  return copy;
}

/** An `svg` element at its own size, however the page has scaled it. */
function pieceOf(element) {
  const { width, height } = element.viewBox.baseVal;
  element.setAttribute("width", width);
  element.setAttribute("height", height);
  return { element, width, height };
}

function legendPiece(item) {
  const { fontFamily, fontSize, color } = getComputedStyle(item);
  const context = document.createElement("canvas").getContext("2d");
  context.font = `${fontSize} ${fontFamily}`;
  const sample = pieceOf(standaloneCopy(item.querySelector("svg")));
  const width = sample.width + 20 + context.measureText(item.textContent).width;
  sample.element.setAttribute("x", 8);
  return pieceOf(svg("svg", { viewBox: `0 0 ${width} ${sample.height + 3}` }, sample.element,
    svg("text", {
      x: sample.width + 12, y: sample.height / 2 + 4, fill: color, "font-family": fontFamily,
      "font-size": parseFloat(fontSize),
    }, item.textContent)));
}

function rowWidth(row) {
  return row.reduce((sum, { width }) => sum + width, 0);
}

/** Splits a list into rows. `joins(row, entry)` says whether the entry goes on the last row. */
function inRows(entries, joins) {
  const rows = [];
  for (const entry of entries) {
    if (rows.length === 0 || !joins(rows[rows.length - 1], entry)) {
      rows.push([]);
    }
    rows[rows.length - 1].push(entry);
  }
  return rows;
}

/**
 * One `svg` element on white: the drawings in the rows that they have on the page, and the legend's
 * items below. Each drawing has its `box` on the page and a standalone `copy`.
 */
function standaloneFigure(title, drawings, legendItems) {
  const margin = 6;
  const above = inRows(drawings, ([first], { box }) => box.top < first.box.bottom - 1).map(
    (row) => row.map(({ copy }) => pieceOf(copy)));
  const room = Math.max(...above.map(rowWidth));
  const rows = above.concat(
    inRows(legendItems.map(legendPiece), (row, { width }) => rowWidth(row) + width <= room));
  const width = Math.ceil(Math.max(...rows.map(rowWidth))) + 2 * margin;
  let top = margin;
  for (const row of rows) {
    let left = Math.round((width - rowWidth(row)) / 2);
    for (const piece of row) {
      piece.element.setAttribute("x", left);
      piece.element.setAttribute("y", top);
      left += piece.width;
    }
    top += Math.ceil(Math.max(...row.map((piece) => piece.height)));
  }
  const height = top + margin;
  return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}` }, svg("title", {}, title),
    svg("rect", { width, height, fill: "#fff" }), rows.flat().map(({ element }) => element));
}

/** Users' text may hold characters that XML forbids. */
function svgText(root) {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(root)}\n`
    .replace(/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, "\ufffd");
}

/** PNG's pHYs chunk, from which other programs take the size in print. */
function resolutionChunk(dotsPerInch) {
  const bytes = Uint8Array.from(`\0\0\0\x09pHYs${"\0".repeat(8)}\x01\0\0\0\0`,
    (letter) => letter.charCodeAt(0));
  const numbers = new DataView(bytes.buffer);
  [8, 12].forEach((at) => numbers.setUint32(at, Math.round(dotsPerInch / 0.0254)));
  let crc = ~0;
  for (const byte of bytes.subarray(4, 17)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; ++bit) {
      crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
  }
  numbers.setInt32(17, ~crc);
  return bytes;
}

/** At 600 dots per inch, or fewer where the canvas would be too large for some browsers. */
async function pngOf(root) {
  const [pixelsPerInch, mostDots, longestSide, headerBytes] = [96, 16e6, 16000, 33];
  const { width, height } = root.viewBox.baseVal;
  const scale = Math.min(600 / pixelsPerInch, Math.sqrt(mostDots / (width * height)),
    longestSide / Math.max(width, height));
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svgText(root))}`;
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"),
    { width: Math.round(scale * width), height: Math.round(scale * height) });
  const context = canvas.getContext("2d");
  context.fillStyle = "#fff";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  const png = await new Promise((resolve) => canvas.toBlob(resolve));
  return new Blob([png.slice(0, headerBytes), resolutionChunk(scale * pixelsPerInch),
    png.slice(headerBytes)], { type: "image/png" });
}
