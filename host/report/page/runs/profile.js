// The energy against arc length: along a path, or along the descents from a landscape's saddle.
/* global html, svg, replaceContent, card, figure, note, legend, unpack, plural, rangeOf, widened,
   makePlot, linearAxis, polyline, markAt, indexColour, plotWidth, nearestOnClick, pointDot,
   smoothed, outlineOf */
/* exported profilePlot, descentsCard */

const GAP_STYLE = { class: "link", "stroke-dasharray": "4 4" };

/**
 * `samples` are [arc length, energy] pairs. `marks` have a point's `id` and `index`, the `sample`
 * at which it stands, and `afterGap` if nothing is known between it and the mark before.
 * Returns the `drawing` with its legend, and `mark` for the chosen point.
 */
function profilePlot({ title, across, up, samples, marks, height }, select) {
  const markOn = new Map(marks.map((each) => [each.sample, each]));
  const plot = makePlot({
    title, size: { width: plotWidth(), height },
    x: linearAxis(across, widened(rangeOf(samples.map(([length]) => length)), 0.05)),
    y: linearAxis(up, widened(rangeOf(samples.map(([, value]) => value)), 0.1)),
    data: () => ({
      headings: [across, up, "point"],
      rows: samples.map((sample) => [...sample, markOn.has(sample) ? markOn.get(sample).id : null]),
    }),
  });
  const pieces = [[]];
  for (const sample of samples.filter(([, value]) => value !== null)) {
    if (markOn.has(sample) && markOn.get(sample).afterGap) {
      pieces.push([]);
    }
    pieces[pieces.length - 1].push([plot.x(sample[0]), plot.y(sample[1])]);
  }
  const known = pieces.map((places) => outlineOf(smoothed(places))).join("");
  const gaps = marks.flatMap(
    ({ afterGap, sample }, i) => (afterGap ? [marks[i - 1].sample, sample, []] : []));
  const nodes = marks.flatMap(({ id, index, sample }) =>
    markAt(plot, sample, { class: "node", r: 6, fill: indexColour(index), "data-point": id }));
  const places = marks.map(({ id, sample: [x, y] }) => [id, plot.x(x), plot.y(y)]);
  // A number goes above a saddle and below a minimum, unless the last one there is too close.
  const lastAt = [-Infinity, -Infinity];
  const numbers = places.map(([id, x, y], i) => {
    const side = Math.min(marks[i].index, 1);
    if (x - lastAt[side] < 4 + 7 * String(id).length) {
      return null;
    }
    lastAt[side] = x;
    return svg("text", { class: "point-number", x, y: y + (side ? -11 : 19) }, id);
  });
  plot.area.append(svg("path", { class: "line", d: known }),
    svg("path", { ...GAP_STYLE, d: polyline(plot, gaps) }), ...nodes, svg("g", {}, numbers));
  nearestOnClick(plot, () => places, select);
  const key = legend([[pointDot(0), "minimum"], [pointDot(1), "saddle"],
    gaps.length > 0 && [svg("path", { ...GAP_STYLE, d: "M-10 0h20" }), "no connection found"],
  ].filter(Boolean));
  return {
    drawing: [plot.root, key],
    mark(chosen) {
      nodes.forEach((node) => node.classList.toggle("chosen", node.dataset.point === `${chosen}`));
    },
  };
}

/** From the end of the first side, over the saddle at arc length 0, to the end of the second. */
function descentProfile({ saddle, sides }, energy) {
  // A side that reaches no minimum may run off, and would dwarf the other.
  const ended = sides.filter(({ end }) => end !== null).map(({ arcLengths }) => arcLengths.high);
  const top = energy.values[saddle] || 0;
  const [back, forth] = sides.map(({ end, arcLengths, energies }, side) => {
    const reach = end === null && ended.length > 0 ? ended[0] : Infinity;
    const falls = unpack(energies);
    const samples = Array.from(unpack(arcLengths).filter((length) => length <= reach),
      (length, i) => [side === 0 ? -length : length, top + energy.scaled(falls[i])]);
    if (end !== null && energy.known) {
      samples[samples.length - 1][1] = energy.values[end];
    }
    return samples.slice(1);
  });
  const samples = [...back.reverse(), [0, top], ...forth];
  const marks = [
    { id: sides[0].end, index: 0, sample: samples[0] },
    { id: saddle, index: 1, sample: samples[back.length] },
    { id: sides[1].end, index: 0, sample: samples[samples.length - 1] }];
  return { samples, marks: marks.filter(({ id }) => id !== null) };
}

/** What the reader should know if a side does not end as the landscape lists it. */
function descentRemarks({ sides }, { minima }) {
  return sides.map(({ end }, side) => {
    if (end === minima[side]) {
      return end === null && " One side reaches no listed minimum.";
    }
    const name = (id) => (id === null ? "no minimum" : `point ${id}`);
    return ` Traced again, one side reached ${name(end)}, ` +
      `where the run lists ${name(minima[side])}.`;
  });
}

/**
 * Shows the chosen saddle, or the lowest one that leads from the chosen minimum. Returns the
 * `element` and `mark`; or null if there is no energy to show.
 */
function descentsCard({ descents, transitions, points, nonGradient }, energy, select) {
  if (nonGradient || transitions.length === 0 || !(descents.saddles[0] || descents.shortfall)) {
    return null;
  }
  const traced = new Map(descents.saddles.map((each) => [each.saddle, each]));
  const transitionAt = new Map(transitions.map((each) => [each.saddle, each]));
  const ascending = [...traced.keys()].sort((a, b) => points[a].energy - points[b].energy);
  const leadsTo = (saddle, id) => id !== null && traced.has(saddle) &&
    traced.get(saddle).sides.some(({ end }) => end === id);
  const holder = html("div");
  const substitute = html("p", { class: "substitute" });
  let [shown, profile] = [null, null];

  function draw(saddle) {
    shown = saddle;
    profile = profilePlot({
      title: `The energy along the descents from saddle ${saddle}`, height: 400,
      across: `arc length from saddle ${saddle}`,
      up: energy.known ? energy.label : `${energy.label} less the saddle's`,
      ...descentProfile(traced.get(saddle), energy),
    }, select);
    return figure(profile.drawing, `Steepest descent from both sides of saddle ${saddle}.`,
      !energy.known && " The energy is the integral of the gradient along it.",
      descentRemarks(traced.get(saddle), transitionAt.get(saddle)));
  }
  /** For a saddle that was not traced, another from one of its minima. */
  function saddleFor(id) {
    const ends = transitionAt.has(id) ? transitionAt.get(id).minima : [id];
    return traced.has(id) ? id :
      [shown, ...ascending].find((saddle) => ends.some((end) => leadsTo(saddle, end)));
  }
  const shortfall = traced.size < transitions.length && note(
    `The descents from ${(transitions.length - traced.size).toLocaleString("en")} of ` +
    `${plural(transitions.length, "saddle")} are left out, because ${descents.shortfall}. ` +
    "The path command traces them from any one saddle's file.");
  return {
    element: card("descents", "Energy profile", substitute, holder, shortfall),
    mark(id) {
      substitute.hidden = !transitionAt.has(id) || traced.has(id) || traced.size === 0;
      substitute.textContent = substitute.hidden ? "" :
        `Saddle ${id} was not traced; this is another.`;
      const saddle = [saddleFor(id), shown, ascending[0]].find(Number.isInteger);
      if (traced.size > 0 && saddle !== shown) {
        replaceContent(holder, draw(saddle));
      }
      if (profile) {
        profile.mark(id);
      }
    },
  };
}
