// The buttons that save a figure or a table as a file.
/* global html, csvText, standaloneCopy, standaloneFigure, svgText, pngOf */
/* exported saveable, figureButtons, tableButtons */

const saveables = new WeakMap();

/**
 * Lets the `figure` that holds this drawing save it, now or later. `data` returns its numbers as
 * { headings, rows }. A drawing that is no `svg` element has `asSvg`, which makes one.
 */
function saveable(element, { data, asSvg = () => standaloneCopy(element) }) {
  saveables.set(element, { data, asSvg });
  element.setAttribute("data-saves", data ? "picture data" : "picture");
  return element;
}

/** After the point that it belongs to, if there are several. */
function fileName(element, title, suffix) {
  const owner = element.closest("[data-name]");
  const words = `${owner ? owner.dataset.name : ""} ${title.replace(/^The /, "")}`;
  return `${(words.toLowerCase().match(/[a-z\d]+/g) || ["figure"]).join("-")}.${suffix}`;
}

/** `make` returns the file's title and its contents, as a Blob or a promise of one. */
function saveButton(kind, make) {
  const suffix = kind.toLowerCase();
  async function click({ currentTarget: button }) {
    const [title, contents] = make();
    const download = fileName(button, title, suffix);
    const href = URL.createObjectURL(await contents);
    html("a", { href, download }).click();
    // Some browsers read the file only once the user has said where it goes.
    window.addEventListener("pagehide", () => URL.revokeObjectURL(href), { once: true });
  }
  return html("button", { type: "button", class: suffix, title: `Save as ${kind}`, click }, kind);
}

function csvFile(data) {
  return new Blob([csvText(data)], { type: "text/csv" });
}

/** The rows of several tables under all their headings. */
function joinedTables(tables) {
  if (tables.length === 1) {
    return tables[0];
  }
  const headings = [...new Set(tables.flatMap((part) => part.headings))];
  return {
    headings,
    rows: tables.flatMap((part) => part.rows.map(
      (row) => headings.map((heading) => row[part.headings.indexOf(heading)]))),
  };
}

/** They save what the figure shows when they are pressed. The style sheet hides those of no use. */
function figureButtons(element) {
  const shown = (selector) => [...element.querySelectorAll(selector)].filter(
    (part) => part.getClientRects().length > 0);
  const drawings = () => shown("[data-saves]").map(
    (part) => ({ ...saveables.get(part), box: part.getBoundingClientRect() }));
  const title = () => shown("[data-saves]")[0].getAttribute("aria-label");
  const picture = () => standaloneFigure(title(),
    drawings().map(({ box, asSvg }) => ({ box, copy: asSvg() })), shown(".legend li"));
  const tables = () => [...new Set(drawings().map(({ data }) => data))].filter(Boolean).map(
    (data) => data());
  return html("div", { class: "save" },
    saveButton("SVG", () => [title(), new Blob([svgText(picture())], { type: "image/svg+xml" })]),
    saveButton("PNG", () => [title(), pngOf(picture())]),
    saveButton("CSV", () => [title(), csvFile(joinedTables(tables()))]));
}

/** The file is named after the table's card. */
function tableButtons(element, data) {
  const title = () => (element.closest(".card") || document).querySelector("h1, h2").textContent;
  return html("div", { class: "save" }, saveButton("CSV", () => [title(), csvFile(data())]));
}
