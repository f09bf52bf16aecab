// The tables of a landscape's or a path's points. `link` makes the button for a point.
/* global html, replaceContent, card, note, table, format, plural, indexText */
/* exported columnTable, digits, barriersCard, orbitsCard, pointsCard, failuresCard, pointLinker */

/** A browser takes long to lay out more rows than this, so they wait until the reader asks. */
const FIRST_ROWS = 200;

/**
 * A row for each entry. A column is [heading, function of an entry, how its value is shown], or
 * false to be left out. The CSV file has every entry, and the values as they are.
 */
function columnTable(columns, entries) {
  const kept = columns.filter(Boolean);
  const tableOf = (some) => table(kept.map(([heading]) => heading),
    some.map((entry) => kept.map(([, of, show = (value) => value]) => show(of(entry)))),
    () => ({ rows: entries.map((entry) => kept.map(([, of]) => of(entry))) }));
  const click = () => replaceContent(holder, tableOf(entries));
  const holder = html("div", {}, tableOf(entries.slice(0, FIRST_ROWS)),
    entries.length > FIRST_ROWS && note(`The first ${FIRST_ROWS} rows. `,
      html("button", { type: "button", name: "rows", click },
        `Show all ${entries.length.toLocaleString("en")}`)));
  return holder;
}

function digits(count) {
  return (value) => format(value, count);
}

function endColumn(heading, side, link) {
  return [heading, ({ minima }) => minima[side], (id) => (id === null ? "none reached" : link(id))];
}

function barriersCard({ transitions, settings }, energy, link) {
  const hasRates = transitions.some(({ rates }) => rates);
  const sides = [0, 1].flatMap((side) => {
    const named = (name) => (side === 0 ? name : `Other ${name.toLowerCase()}`);
    return [endColumn(named("Minimum"), side, link),
      [named("Barrier"), ({ barriers }) => energy.scaled(barriers[side]), digits(6)],
      hasRates && [named("Prefactor"), ({ prefactors }) => prefactors[side], digits(4)],
      hasRates && [named("Rate"), ({ rates }) => rates[side], digits(4)]];
  });
  const refusals = [...new Set(transitions.map(({ no_rate: reason }) => reason).filter(Boolean))];
  return transitions.length > 0 && card("barriers", "Barriers",
    columnTable([["Saddle", ({ saddle }) => saddle, link], ...sides], transitions),
    note("The minima that steepest descent reaches from each saddle of index 1",
      energy.known && `, and the saddle's ${energy.label} above each`, ".",
      hasRates && ` Harmonic rates are at the temperature ${format(settings.temperature)}.`,
      refusals.map((reason) => ` A rate is missing because ${reason}.`)));
}

/** In their place, for a system without an energy. */
function orbitsCard({ transitions }, link) {
  return transitions.length > 0 && card("barriers", "Orbits",
    columnTable([["Saddle", ({ saddle }) => saddle, link], endColumn("Stable point", 0, link),
      endColumn("Other stable point", 1, link)], transitions),
    note("Where the flow leads from each side of a saddle of index 1."));
}

function pointsCard({ kind, points }, energy, link, shown = [...points.keys()]) {
  return card("points", "Points", columnTable([
    ["Point", (id) => id, link],
    kind === "starts" && ["Searches", (id) => points[id].count],
    ["Index", (id) => (points[id].undecided ? indexText(points[id]) : points[id].index)],
    ["Zero modes", (id) => points[id].zeroModes],
    energy.known && [energy.heading, (id) => energy.values[id], digits(9)],
    ["Residual", (id) => points[id].residual, digits(2)],
  ], shown));
}

function failuresCard({ failures, searches }) {
  const rows = Object.entries(failures).sort((a, b) => b[1] - a[1]);
  return card("failures", "Searches that gave no point", rows.length > 0 ?
    table(["Reason", "Searches"], rows) :
    note(`None of ${plural(searches, "search", "searches")}.`));
}

/** Makes a `link`, whose buttons `select` a point and move the focus to the card that shows it. */
function pointLinker(select, chosen) {
  return (id) => {
    function click() {
      select(id);
      chosen.focus();
    }
    return html("button", { type: "button", "aria-label": `Show point ${id}`, click }, id);
  };
}
