// The bifurcation diagram: a measure of the state against the parameter.
/* global html, svg, replaceContent, card, figure, legend, format, rangeOf, widened, makePlot,
   linearAxis, markAt, indexColour, plotWidth, nearestOnClick, smoothed, outlineOf, placeLabels */
/* exported diagramCard, energyName, eventLabel, EVENT_KINDS */

/** LP is for limit point, as is usual in continuation. Each shape is around the origin. */
const EVENT_KINDS = {
  fold: { name: "fold", letters: "LP", fill: "#fff", d: "M4.5 0A4.5 4.5 0 1 0 4.5 0.01z" },
  branch: { name: "branch point", letters: "BP", fill: "#1c2430", d: "M-3.5 -3.5h7v7h-7z" },
  hopf: { name: "Hopf point", letters: "H", fill: "#f5c518", d: "M0 -6l6 6l-6 6l-6 -6z" },
};

function eventLabel({ kind, id }) {
  return `${EVENT_KINDS[kind].letters}${id}`;
}

function eventShape(kind, attributes = {}, ...children) {
  const { fill, d } = EVENT_KINDS[kind];
  return svg("path", {
    class: `event ${kind}`, d, fill, stroke: "#1c2430", "stroke-width": 1.5, ...attributes,
  }, children);
}

function energyName({ cellVolume }) {
  return cellVolume ? "energy integral" : "energy";
}

/** How many branches a measure tells apart. Mirror images have one size and one energy. */
function distinctBranches({ points, branches }, of) {
  const [low, high] = rangeOf(points.map(of));
  const along = branches.map(() => []);
  points.forEach((point) => along[point.branch].push(point));
  const outlines = along.map((own) => [...rangeOf(own.map(({ value }) => value)).map(
    (value) => value.toPrecision(2)), ...rangeOf(own.map(of)).map(
    (value) => Math.round(47 * (value - low) / (high - low)))].join());
  return high - low > 1e-6 * Math.max(-low, high) ? new Set(outlines).size : 0;
}

/** What can be shown upwards, as [label, function of a point or event] pairs; the best first. */
function diagramQuantities(report) {
  const { points } = report;
  const named = (label, key) => [label, ({ heights }) => heights[key]];
  const coordinates = (points[0].x || []).map((_, i) => [`x[${i}]`, ({ x }) => x[i]]);
  const spread = ([, of]) => rangeOf(points.map(of)).reduce((low, high) => high - low);
  // A coordinate that hardly moves may hold nothing but rounding.
  const least = 1e-3 * Math.max(...coordinates.map(spread));
  const measures = [
    ...coordinates.filter((each) => spread(each) >= least), named("root mean square", "rms"),
    named("maximum", "max"), named("minimum", "min"), named("weighted mean", "weighted")];
  const counts = measures.map(([, of]) => distinctBranches(report, of));
  const best = measures.splice(counts.indexOf(Math.max(...counts)), 1);
  const energy = points.every(({ heights }) => heights.energy !== null) ?
    [named(energyName(report), "energy")] : [];
  return [...best, ...measures, ...coordinates.filter((each) => spread(each) < least), ...energy];
}

/** Each branch as its points and events in order, with the `index` that follows each. */
function branchCourses({ points, events, branches }) {
  const eventsAfter = points.map(() => []);
  events.forEach((event) => eventsAfter[event.after].push(event));
  const courses = branches.map(() => []);
  points.forEach((point, id) => courses[point.branch].push({ entry: point, index: point.index, id },
    ...eventsAfter[id].map((event) => ({ entry: event, index: event.index_after }))));
  return courses.map((course, branch) => {
    const end = (event) => (event === null || course.length === 0 ? [] :
      [{ entry: events[event], index: course[0].index }]);
    return [...end(branches[branch].from_event), ...course, ...end(branches[branch].to_event)];
  });
}

/** The courses as curves on the plot, cut where the index changes: { index, arcs }. */
function stretchesOf(courses, placeOf) {
  return courses.flatMap((course) => {
    const stretches = [];
    const isCorner = (i) => course[i].entry.kind === "branch";
    smoothed(course.map(({ entry }) => placeOf(entry)), isCorner).forEach((arc, i) => {
      const { entry } = course[i + 1];
      const index = entry.kind ? course[i].index : entry.index;
      if (i === 0 || stretches[stretches.length - 1].index !== index) {
        stretches.push({ index, arcs: [] });
      }
      stretches[stretches.length - 1].arcs.push(arc);
    });
    return stretches;
  });
}

/** Only a stable branch is solid, and the first indices differ in print without colour too. */
function stretchStyle(index) {
  const dashes = ["none", "7 4", "2 3", "9 3 2 3", "9 3 2 3 2 3"];
  return {
    class: "stretch", "data-index": index, fill: "none", stroke: indexColour(index),
    "stroke-width": index === 0 ? 2.4 : 1.7, "stroke-linejoin": "round",
    "stroke-dasharray": dashes[Math.min(index, dashes.length - 1)],
  };
}

function diagramData({ parameter }, courses, quantities) {
  return {
    headings: ["branch", "point", "event", "index", parameter, ...quantities.map(([name]) => name)],
    rows: courses.flatMap((course, branch) => course.map(({ entry, id = null }) => [
      branch, id, entry.kind ? eventLabel(entry) : null, entry.kind ? null : entry.index,
      entry.value, ...quantities.map(([, of]) => of(entry))])),
  };
}

function drawDiagram(report, quantities, { which, dotted }, select) {
  const { points, events, parameter } = report;
  const [label, heightOf] = quantities[which];
  const all = [...points, ...events];
  const courses = branchCourses(report);
  const width = plotWidth();
  const plot = makePlot({
    title: "The bifurcation diagram", size: { width, height: Math.min(400, width + 40) },
    x: linearAxis(parameter, widened(rangeOf(all.map(({ value }) => value)), 0.04)),
    y: linearAxis(label, widened(rangeOf(all.map(heightOf)), 0.07)),
    data: () => diagramData(report, courses, quantities),
  });
  const values = (entry) => [entry.value, heightOf(entry)];
  const placeOf = (entry) => [plot.x(entry.value), plot.y(heightOf(entry))];
  // Where branches coincide in this measure, the most stable is on top.
  const stretches = stretchesOf(courses, placeOf).sort((a, b) => b.index - a.index);
  const labels = placeLabels(events.map((event) => [eventLabel(event), placeOf(event)]),
    stretches.flatMap(({ arcs }) => arcs), plot);
  const cursor = svg("g");
  plot.area.append(svg("g", {},
    stretches.map(({ index, arcs }) => svg("path", { ...stretchStyle(index), d: outlineOf(arcs) })),
    dotted && points.map((point) =>
      markAt(plot, values(point), { class: "point", r: 2.2, fill: indexColour(point.index) })),
    events.map((event) => eventShape(event.kind,
      { transform: `translate(${placeOf(event).join(" ")})` },
      svg("title", {}, `${eventLabel(event)}: ${EVENT_KINDS[event.kind].name} at ${parameter} = ` +
        format(event.value, 9)))),
    labels.map(([name, [x, y]]) => svg("text", { class: "event-label", x, y: y + 4 }, name))),
  cursor);
  nearestOnClick(plot, () => points.map((point, id) => [id, ...placeOf(point), 24]), select);
  const ring = { class: "cursor", r: 7, fill: "none", stroke: "#c81e3a", "stroke-width": 2 };
  return {
    element: plot.root,
    mark: (id) => replaceContent(cursor, markAt(plot, values(points[id]), ring)),
  };
}

function diagramCard(report, select) {
  const quantities = diagramQuantities(report);
  const holder = html("div");
  const choices = { which: 0, dotted: false };
  let diagram;
  let chosen = 0;
  function draw(change) {
    diagram = drawDiagram(report, quantities, Object.assign(choices, change), select);
    replaceContent(holder, diagram.element);
    diagram.mark(chosen);
  }
  draw({});
  function keydown(event) {
    const next = chosen + ({ ArrowLeft: -1, ArrowRight: 1 }[event.key] || 0);
    if (next !== chosen && report.points[next]) {
      event.preventDefault();
      select(next);
    }
  }
  const distinct = (values) => [...new Set(values)];
  const key = legend([
    ...distinct(report.points.map(({ index }) => index)).sort((a, b) => a - b).map((index) => [
      svg("path", { ...stretchStyle(index), d: "M-11 0h22" }),
      index === 0 ? "index 0, stable" : `index ${index}`]),
    ...distinct(report.events.map(({ kind }) => kind)).map(
      (kind) => [eventShape(kind), `${EVENT_KINDS[kind].name} (${EVENT_KINDS[kind].letters})`])]);
  const measure = html("select", { change: ({ target }) => draw({ which: target.selectedIndex }) },
    quantities.map(([label]) => html("option", {}, label)));
  const dots = html("input",
    { type: "checkbox", change: ({ target }) => draw({ dotted: target.checked }) });
  return {
    element: card("diagram", "Bifurcation diagram",
      figure([html("div", { tabindex: 0, keydown }, holder), key],
        "Click a branch, or use the arrow keys. ", html("span", { class: "choices" },
          html("label", {}, "Show the ", measure),
          html("label", {}, dots, " Mark the computed points")))),
    mark(id) {
      chosen = id;
      diagram.mark(id);
    },
  };
}
