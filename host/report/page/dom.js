// Builds elements. Strings only ever become text nodes or attribute values, never markup.
/* exported html, svg, replaceContent, card, figure, note, table, tiles, legend */

/** Children may be nodes, strings, numbers and arrays of those; null and false are skipped. */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name, value);
    } else {
      element.setAttribute(name, value);
    }
  }
  for (const child of children.flat(Infinity)) {
    if (child !== null && child !== undefined && child !== false) {
      element.append(child);
    }
  }
  return element;
}

/** An attribute whose value is a function is a listener for the event of that name. */
function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function replaceContent(element, ...children) {
  element.textContent = "";
  return fill(element, {}, children);
}

function card(id, title, ...children) {
  return html("section", { id, class: "card" }, html("h2", {}, title), children);
}

function figure(drawing, ...caption) {
  return html("figure", {}, drawing, html("figcaption", {}, caption));
}

function note(...text) {
  return html("p", { class: "note" }, text);
}

function table(headings, rows) {
  const head = html("tr", {}, headings.map((text) => html("th", { scope: "col" }, text)));
  const body = rows.map((cells) => html("tr", {}, cells.map((cell) => html("td", {}, cell))));
  return html("div", { class: "scroll" },
    html("table", {}, html("thead", {}, head), html("tbody", {}, body)));
}

/** Labelled figures, from [label, value] pairs. One whose value is null is left out. */
function tiles(pairs) {
  return html("dl", { class: "tiles" }, pairs.filter(([, value]) => value !== null).map(
    ([label, value]) => html("div", {}, html("dt", {}, label), html("dd", {}, value))));
}

/** From [sample, text] pairs; a sample is an SVG shape around the origin. */
function legend(pairs) {
  return html("ul", { class: "legend" }, pairs.map(([sample, text]) => html("li", {},
    svg("svg", { viewBox: "-11 -8 22 16", "aria-hidden": true }, sample), text)));
}
