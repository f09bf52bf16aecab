// The page of a bifurcation diagram: the branches beside the chosen point, then the tables.
/* global html, svg, replaceContent, card, figure, note, table, tiles, legend, format, rangeOf,
   widened, makePlot, linearAxis, polyline, markAt, indexColour, stateDrawer, spectrumCard */
/* exported branchPage */

const DIAGRAM = { width: 560, height: 400 };
const EVENT_NAMES = { fold: "fold", branch: "branch point", hopf: "Hopf point" };

function energyName({ cellVolume }) {
  return cellVolume ? "energy integral" : "energy";
}

/** What can be shown upwards, as [label, function of a point or event] pairs; the best first. */
function diagramQuantities(report) {
  const { points, branches } = report;
  const named = (label, key) => [label, ({ heights }) => heights[key]];
  const coordinates = (points[0].x || []).map((_, i) => [`x[${i}]`, ({ x }) => x[i]]);
  const spread = ([, of]) => rangeOf(points.map(of)).reduce((low, high) => high - low);
  coordinates.sort((a, b) => spread(b) - spread(a));
  const weighted = named("weighted mean", "weighted");
  const sizes = [
    named("root mean square", "rms"), named("maximum", "max"), named("minimum", "min")];
  const energy = points.every(({ heights }) => heights.energy !== null) ?
    [named(energyName(report), "energy")] : [];
  // Mirror images have one size, so that branches would hide each other.
  const hides = branches.length > 1 && coordinates.length !== 1;
  return hides ? [weighted, ...coordinates, ...sizes, ...energy] :
    [...coordinates, ...sizes, weighted, ...energy];
}

/** Each branch cut at its events, as { index, places } with points and events in order. */
function stretchesOf({ points, events, branches }) {
  const stretches = [];
  const eventsAfter = points.map(() => []);
  events.forEach((event) => eventsAfter[event.after].push(event));
  const last = () => stretches[stretches.length - 1];
  points.forEach((point, id) => {
    const { from_event: from, to_event: to } = branches[point.branch];
    if (id === 0 || points[id - 1].branch !== point.branch) {
      stretches.push({ index: point.index, places: from === null ? [] : [events[from]] });
    } else if (last().index !== point.index) {
      stretches.push({ index: point.index, places: last().places.slice(-1) });
    }
    last().places.push(point);
    for (const event of eventsAfter[id]) {
      last().places.push(event);
      stretches.push({ index: event.index_after, places: [event] });
    }
    if (to !== null && (id + 1 === points.length || points[id + 1].branch !== point.branch)) {
      last().places.push(events[to]);
    }
  });
  return stretches.filter(({ places }) => places.length > 1);
}

/** A minimum's line is solid. */
function stretchStyle(index) {
  return {
    class: "stretch", fill: "none", stroke: indexColour(index), "stroke-width": 2,
    "stroke-linejoin": "round", "stroke-dasharray": index === 0 ? "none" : "6 3",
  };
}

function eventStyle(kind) {
  const fill = { fold: "#fff", branch: "#1c2430", hopf: "#f5c518" }[kind];
  return { class: `event ${kind}`, r: 4.5, fill, stroke: "#1c2430", "stroke-width": 1.5 };
}

function drawDiagram(report, [label, heightOf], select) {
  const { points, events, parameter } = report;
  const place = (entry) => [entry.value, heightOf(entry)];
  const all = [...points, ...events];
  const plot = makePlot({
    title: "The bifurcation diagram", size: DIAGRAM,
    x: linearAxis(parameter, widened(rangeOf(all.map(({ value }) => value)), 0.03)),
    y: linearAxis(label, widened(rangeOf(all.map(heightOf)), 0.05)),
  });
  const title = (text, { value }) =>
    svg("title", {}, `${text} at ${parameter} = ${format(value, 9)}`);
  const cursor = svg("g");
  for (const { index, places } of stretchesOf(report)) {
    plot.area.append(svg("path", { ...stretchStyle(index), d: polyline(plot, places.map(place)) }));
  }
  points.forEach((point, id) => plot.area.append(...markAt(plot, place(point), {
    class: "point", r: 2, fill: indexColour(point.index), stroke: "transparent",
    "stroke-width": 8, cursor: "pointer", click: () => select(id),
  }, title(`Index ${point.index}`, point))));
  events.forEach((event) => plot.area.append(
    ...markAt(plot, place(event), eventStyle(event.kind), title(EVENT_NAMES[event.kind], event))));
  plot.area.append(cursor);
  const ring = { class: "cursor", r: 7, fill: "none", stroke: "#c81e3a", "stroke-width": 2 };
  return {
    element: plot.root, mark: (id) => replaceContent(cursor, markAt(plot, place(points[id]), ring)),
  };
}

function diagramCard(report, select) {
  const quantities = diagramQuantities(report);
  const holder = html("div");
  let diagram;
  let chosen = 0;
  function draw(which) {
    diagram = drawDiagram(report, quantities[which], select);
    replaceContent(holder, diagram.element);
    diagram.mark(chosen);
  }
  draw(0);
  function keydown(event) {
    const next = chosen + ({ ArrowLeft: -1, ArrowRight: 1 }[event.key] || 0);
    if (next !== chosen && report.points[next]) {
      event.preventDefault();
      select(next);
    }
  }
  const distinct = (values) => [...new Set(values)];
  const key = legend([
    ...distinct(report.points.map(({ index }) => index)).sort((a, b) => a - b).map(
      (index) => [svg("path", { ...stretchStyle(index), d: "M-10 0h20" }), `index ${index}`]),
    ...distinct(report.events.map(({ kind }) => kind)).map(
      (kind) => [svg("circle", eventStyle(kind)), EVENT_NAMES[kind]])]);
  const choice = html("select", { change: (event) => draw(event.target.selectedIndex) },
    quantities.map(([label]) => html("option", {}, label)));
  return {
    element: card("diagram", "Bifurcation diagram",
      figure([html("div", { tabindex: 0, keydown }, holder), key],
        "Click a point, or use the arrow keys. ", html("label", {}, "Show the ", choice))),
    mark(id) {
      chosen = id;
      diagram.mark(id);
    },
  };
}

function eventsCard({ events, parameter }) {
  return card("events", "Events", events.length === 0 ? note("No eigenvalue crosses zero.") :
    table(["Event", "Branch", "Kind", parameter, "Multiplicity", "Index"], events.map((event) => [
      event.id, event.branch, EVENT_NAMES[event.kind], format(event.value, 9), event.multiplicity,
      `${event.index_before} to ${event.index_after}`])));
}

function branchesCard({ branches }) {
  return card("branches", "Branches", table(["Branch", "From", "End"], branches.map(
    ({ id, from_event: from, message }) =>
      [id, from === null ? "the start" : `event ${from}`, message || "is unfinished"])));
}

/** The points at the values that the user named. */
function solutionsCard(report, link) {
  const { points, parameter, from, to, at } = report;
  const named = [from, to, ...at];
  const rows = points.map((point, id) => [point, id]).filter(
    ([{ value }]) => named.includes(value));
  return card("solutions", "Solutions at the named values",
    table(["Point", "Branch", parameter, "Index", energyName(report).replace("e", "E")],
      rows.map(([{ branch, value, index, heights }, id]) =>
        [link(id), branch, format(value, 9), index, format(heights.energy, 9)])));
}

function branchPage(report) {
  const { points, events, branches, parameter, unknowns, seconds } = report;
  const facts = tiles([
    ["Branches", branches.length], ["Points", points.length], ["Events", events.length],
    ["Unknowns", unknowns.toLocaleString("en")], ["Seconds", format(seconds, 3)]]);
  if (points.length === 0) {
    return [facts, card("diagram", "Bifurcation diagram", note("No critical point was found."))];
  }
  const printed = ({ x }) =>
    html("p", { class: "coordinates" }, `(${x.map((value) => format(value)).join(", ")})`);
  const drawer = report.view && stateDrawer(report);
  const diagram = diagramCard(report, select);
  const chosen = html("section", { id: "state", class: "card", tabindex: -1 });
  const details = html("div", { class: "row" });
  const solutions = solutionsCard(report, link);

  function link(id) {
    function click() {
      select(id);
      chosen.focus();
    }
    return html("button", { type: "button", "aria-label": `Show point ${id}`, click }, id);
  }
  function select(id) {
    const point = points[id];
    const { energy } = point.heights;
    diagram.mark(id);
    replaceContent(chosen, html("h2", {}, `Point ${id}`), tiles([
      [parameter, format(point.value, 9)], ["Branch", point.branch], ["Index", point.index],
      ["Zero modes", point.zeroModes || null],
      [energyName(report).replace("e", "E"), energy === null ? null : format(energy, 10)],
      ["Residual", format(point.residual, 3)]]), drawer ? drawer(id).state : printed(point));
    replaceContent(details, solutions, spectrumCard(point));
  }
  select(points.length - 1);
  return [
    facts, html("div", { class: "row" }, diagram.element, chosen),
    html("div", { class: "row" }, eventsCard(report), branchesCard(report)), details,
  ];
}
