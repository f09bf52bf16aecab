// Builds elements. Strings only ever become text nodes or attribute values, never markup.
/* global figureButtons, tableButtons, cellValue */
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

/** It has buttons that save the plots in it, side by side and with any `legend`, as one file. */
function figure(drawing, ...caption) {
  const element = html("figure", {}, drawing, html("figcaption", {}, caption));
  return fill(element, {}, [figureButtons(element)]);
}

function note(...text) {
  return html("p", { class: "note" }, text);
}

/**
 * Its CSV file holds what the cells show, unless `data` is given. That returns { rows } with
 * unrounded values, and `headings` too if they differ.
 */
function table(headings, rows, data = null) {
  const head = html("tr", {}, headings.map((text) => html("th", { scope: "col" }, text)));
  const body = rows.map((cells) => html("tr", {}, cells.map((cell) => html("td", {}, cell))));
  const shown = () => ({ rows: body.map(({ cells }) => Array.from(cells, cellValue)) });
  const element = html("div", { class: "table" }, html("div", { class: "scroll" },
    html("table", {}, html("thead", {}, head), html("tbody", {}, body))));
  return fill(element, {}, [tableButtons(element, () => ({ headings, ...(data || shown)() }))]);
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
