// A field on a grid of two or three axes, as heat maps.
/* global html, svg, figure, replaceContent, unpack, rangeOf, widened, format, makePlot, linearAxis,
   paintImage, stateColours, modeColours, sharedRange, modeSize, LARGE, SMALL */
/* exported mapView, slicesView */

function gridAxis({ name, points, origin, spacing }) {
  return linearAxis(name, [origin - spacing / 2, origin + (points - 0.5) * spacing]);
}

/** The box's own proportions within `size`, unless they would leave a sliver. */
function fitted(across, up, size) {
  const ratio = (up.points * up.spacing) / (across.points * across.spacing);
  const shown = Math.max(1 / 3, Math.min(2, ratio));
  const width = Math.min(size.width, size.height / shown);
  return { width, height: width * shown };
}

function heatMap({ title, across, up, size, scale, valueAt, withBar = true }) {
  const plot = makePlot({
    title, size: fitted(across, up, size), x: gridAxis(across), y: gridAxis(up),
    bar: withBar && scale,
  });
  const href = paintImage(across.samples, up.samples,
    (i, j) => scale.colours((valueAt(i, j) - scale.low) / (scale.high - scale.low)));
  const cellsShow = across.samples <= plot.width && up.samples <= plot.height;
  plot.area.append(svg("image", {
    href, width: plot.width, height: plot.height, preserveAspectRatio: "none",
    class: cellsShow ? "cells" : "",
  }));
  return plot.root;
}

function stateScale({ low, high }, pictures, name = "u") {
  const all = rangeOf(pictures.flatMap(({ state }) => [state.low, state.high]));
  return { ...linearAxis(name, widened(sharedRange([low, high], all))), colours: stateColours };
}

function modeScale({ low, high }, name = "amplitude") {
  const most = Math.max(-low, high);
  return { ...linearAxis(name, widened([-most, most])), colours: modeColours };
}

function fieldCaption(axes, { low, high }) {
  const sizes = (key) => axes.map((axis) => axis[key]).join(" × ");
  const coarse = axes.some((axis) => axis.samples < axis.points);
  return `${sizes("points")} points, with values from ${format(low, 4)} to ${format(high, 4)}.` +
    (coarse ? ` Drawn as ${sizes("samples")} blocks, each by its most extreme value.` : "");
}

function mapView({ axes, name }, pictures) {
  const [across, up] = axes;
  function draw(vector, title, scale, size) {
    const values = unpack(vector);
    const valueAt = (i, j) => values[j * across.samples + i];
    return heatMap({ title, across, up, size, scale, valueAt });
  }
  return ({ state, modes }) => ({
    state: figure(draw(state, "The state", stateScale(state, pictures, name), LARGE),
      fieldCaption(axes, state)),
    modes: modes.map((mode, j) =>
      draw(mode, `Unstable mode ${j + 1}`, modeScale(mode, name), modeSize(modes))),
  });
}

/** The place, along each axis, of the value farthest from the mean: a nucleus, if there is one. */
function peakOf(values, axes, strides) {
  const known = values.filter(Number.isFinite);
  const mean = known.reduce((sum, value) => sum + value, 0) / known.length;
  const offsets = values.map((value) => Math.abs(value - mean) || 0);
  const most = rangeOf(offsets)[1];
  // Of equal peaks, as on a plateau, the one nearest to their centre.
  const peaks = Array.from(offsets.keys()).filter((i) => offsets[i] === most).map(
    (i) => axes.map((axis, a) => Math.floor(i / strides[a]) % axis.samples));
  const centre = axes.map((_, a) => peaks.reduce((sum, peak) => sum + peak[a], 0) / peaks.length);
  const away = (peak) => Math.hypot(...peak.map((place, a) => place - centre[a]));
  return peaks.reduce((best, peak) => (away(peak) < away(best) ? peak : best),
    peaks[0] || [0, 0, 0]);
}

function slicesView({ axes, name }, pictures) {
  const strides = [1, axes[0].samples, axes[0].samples * axes[1].samples];
  const coordinate = ({ points, samples, origin, spacing }, i) =>
    origin + ((i + 0.5) * points / samples - 0.5) * spacing;

  /** The cut across axis `a`, with a slider that moves it. */
  function slice(values, title, scale, a, start) {
    const [b, c] = [0, 1, 2].filter((other) => other !== a);
    const holder = html("div");
    const position = html("span");
    function show(place) {
      position.textContent = `${axes[a].name} = ${format(coordinate(axes[a], place), 3)}`;
      replaceContent(holder, heatMap({
        title: `${title} at ${position.textContent}`, across: axes[b], up: axes[c], size: SMALL,
        scale, withBar: a === 0,
        valueAt: (i, j) => values[place * strides[a] + i * strides[b] + j * strides[c]],
      }));
    }
    show(start);
    return html("div", { class: "slice" }, holder, html("label", {}, position, html("input", {
      type: "range", min: 0, max: axes[a].samples - 1, value: start,
      input: (event) => show(Number(event.target.value)),
    })));
  }

  function draw(vector, title, scale) {
    const values = unpack(vector);
    const peak = peakOf(values, axes, strides);
    return html("div", { class: "slices" },
      [2, 1, 0].map((a) => slice(values, title, scale, a, peak[a])));
  }

  return ({ state, modes }) => ({
    state: figure(draw(state, "The state", stateScale(state, pictures, name)),
      fieldCaption(axes, state), " The slices start at the value farthest from the mean."),
    modes: modes.map((mode, j) => draw(mode, `Unstable mode ${j + 1}`, modeScale(mode, name))),
  });
}
