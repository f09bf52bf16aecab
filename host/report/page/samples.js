// A state that is a list of samples for each component, as a field is, and its modes.
/* global html, figure, replaceContent, unpack, rangeOf, format, modeSize, onScreen, curvePainter,
   gridPainter, fieldStyles, LARGE */
/* exported samplesView, samplesThumbnails */

/**
 * The range in which to draw values. They share that of `all`, so that they can be compared,
 * unless they have a pattern that would be too faint in it.
 */
function sharedRange(own, all) {
  const share = (own[1] - own[0]) / (all[1] - all[0]);
  return share > 1e-4 && share < 0.1 ? own : all;
}

/** The greatest length of the vector of components. */
function longestOf(parts) {
  const squares = parts[0].map((_, k) => parts.reduce((sum, values) => sum + values[k] ** 2, 0));
  return Math.sqrt(rangeOf(squares)[1]);
}

/**
 * Unpacks the fields of a report, in which each point has a picture for each component in turn.
 * A field has its components' `names`, their values as `parts`, and the `ranges` and `longest`
 * vector that its scales must hold.
 *
 * The `painter` knows the grid. Its `draw` returns panels, each an `element` with a function to
 * `show` any parts in it. It also makes a `thumbnail`, and `dataOf` the table for a CSV file.
 */
function fieldsOf({ view, pictures }) {
  const painter = view.axes ? gridPainter(view) : curvePainter(view, pictures);
  const names = view.components || [view.kind === "components" ? "value" : "u"];
  const picturesOf = (id) => pictures.slice(id * names.length, (id + 1) * names.length);
  const limits = (vector) => painter.packedParts(vector).flatMap(({ low, high }) => [low, high]);
  function valuesOf(vector) {
    const [values, upper] = painter.packedParts(vector).map(unpack);
    return upper ? Float64Array.of(...values, ...upper) : values;
  }
  const states = (id) => picturesOf(id).map(({ state }) => state);
  const all = rangeOf(pictures.flatMap(({ state }) => limits(state)));
  const longestOfAll = fieldStyles(view).length === 1 ? 0 : rangeOf(Array.from(
    { length: pictures.length / names.length }, (_, id) => longestOf(states(id).map(valuesOf))))[1];

  function fieldOf(vectors, isMode) {
    const parts = vectors.map(valuesOf);
    const own = rangeOf(vectors.flatMap(limits));
    const labels = isMode && !view.components ? ["amplitude"] : names;
    const longest = longestOf(parts);
    return {
      names: labels, parts, isMode, own, data: () => painter.dataOf(vectors, labels),
      ranges: vectors.map((vector) => sharedRange(rangeOf(limits(vector)), isMode ? own : all)),
      longest: isMode ? longest : sharedRange([0, longest], [0, longestOfAll])[1],
    };
  }
  return {
    painter, state: (id) => fieldOf(states(id), false),
    modes: (id) => picturesOf(id)[0].modes.map(
      (_, j) => fieldOf(picturesOf(id).map(({ modes }) => modes[j]), true)),
  };
}

/** The reader's choice, or else the likeliest. */
function styleOf(view) {
  return view.style || fieldStyles(view)[0];
}

function styleChooser(view, redraw) {
  function change({ target }) {
    view.style = target.value;
    redraw();
    document.dispatchEvent(new Event("restyle"));
  }
  const styles = fieldStyles(view);
  const choice = html("select", { change }, styles.map((style) => html("option", {}, style)));
  choice.value = styleOf(view);
  return styles.length > 1 && html("label", {}, "Draw as ", choice);
}

/** A mode moves a state by about a quarter of its range, or of its size if it is uniform. */
function amplitudeFor(state, mode) {
  const [low, high] = rangeOf(state.ranges.flat());
  const span = Math.max(high - low, Math.abs(low) / 2, Math.abs(high) / 2) || 1;
  return Number((span / 4 / (Math.max(-mode.own[0], mode.own[1]) || 1)).toPrecision(2));
}

function displaced(state, mode, s) {
  return state.parts.map((values, c) => values.map((value, k) => value + s * mode.parts[c][k]));
}

/** The state, with scales that hold all of its motion. */
function movingField(state, mode, amplitude) {
  const ends = [-amplitude, amplitude].map((s) => displaced(state, mode, s));
  return {
    ...state, longest: Math.max(...ends.map(longestOf)),
    ranges: state.ranges.map(
      (range, c) => rangeOf([...range, ...ends.flatMap((parts) => rangeOf(parts[c]))])),
  };
}

function samplesView(report) {
  const { view } = report;
  const fields = fieldsOf(report);
  // On a narrow screen a square map may still fill the width, beside its colour bar.
  const { width } = onScreen(LARGE, 135);
  const stateSize = view.axes ? { width, height: Math.max(LARGE.height, Math.min(width, 300)) } :
    LARGE;

  /** An `element` in which `show` draws a field, or other parts on that field's scales. */
  function fieldHolder(title, size, data) {
    const element = html("div", { class: "panels" });
    const memory = {};
    let [shown, panels] = [{}, []];
    function show(field, parts = field.parts) {
      const style = styleOf(view);
      if (field !== shown.field || style !== shown.style) {
        const several = style === "components" && field.parts.length > 1;
        panels = fields.painter.draw(style, field, {
          title, data, memory,
          size: several && size.width > 260 ? onScreen({ width: 260, height: 210 }) : size,
        });
        replaceContent(element, panels.map((panel) => panel.element));
      }
      shown = { field, parts, style };
      panels.forEach((panel) => panel.show(parts));
    }
    return { element, show, redraw: () => show(shown.field, shown.parts) };
  }

  function modeDrawing(state, mode, title, size) {
    const holder = fieldHolder(title, size, mode.data);
    const amplitude = amplitudeFor(state, mode);
    let moving;
    function move(s) {
      moving = moving || movingField(state, mode, amplitude);
      holder.show(...(s === null ? [mode] : [moving, displaced(state, mode, s)]));
    }
    holder.show(mode);
    return { ...holder, amplitude, move };
  }

  return (_, id) => {
    const state = fields.state(id);
    const holder = fieldHolder("The state", stateSize, state.data);
    holder.show(state);
    const modes = fields.modes(id).map(
      (mode, j, each) => modeDrawing(state, mode, `Unstable mode ${j + 1}`, modeSize(each)));
    return {
      state: figure(holder.element, `${fields.painter.extent}, with values from ` +
        `${format(state.own[0], 4)} to ${format(state.own[1], 4)}.`, fields.painter.remarks, " ",
      styleChooser(view, () => [holder, ...modes].forEach(({ redraw }) => redraw()))),
      modes,
    };
  };
}

/** A function from a point's number and a size to the marks of its thumbnail. */
function samplesThumbnails(report) {
  const { painter, state } = fieldsOf(report);
  return (id, size) => painter.thumbnail(styleOf(report.view), state(id), size);
}
