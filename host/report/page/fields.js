// A field on a grid of two or three axes, as heat maps or slices.
/* global html, svg, unpackRounded, roundedTo, rangeOf, format, makePlot, linearAxis, arrow,
   paintImage, layersOf, SMALL */
/* exported gridPainter */

function gridAxis({ name, points, origin, spacing }) {
  return linearAxis(name, [origin - spacing / 2, origin + (points - 0.5) * spacing]);
}

/** Of sample i, which is the centre of a block if the grid was coarsened. */
function sampleCoordinate({ points, samples, origin, spacing }, i) {
  return origin + ((i + 0.5) * points / samples - 0.5) * spacing;
}

/** The box's own proportions within `size`, unless they would leave a sliver. */
function fitted({ across, up }, size) {
  const ratio = (up.points * up.spacing) / (across.points * across.spacing);
  const shown = Math.max(1 / 3, Math.min(2, ratio));
  const width = Math.min(size.width, size.height / shown);
  return { width, height: width * shown };
}

function stridesOf(axes) {
  return [1, axes[0].samples, axes[0].samples * axes[1].samples];
}

/**
 * The plane at `place` along axis a; a map is the plane at 0 along a third axis. `order` says which
 * of x, y and z run across it, up it and through it, and `at` numbers its samples.
 */
function cutThrough(axes, a = 2, place = 0) {
  const [b, c] = [0, 1, 2].filter((other) => other !== a);
  const strides = stridesOf(axes);
  const [first, second] = [b, c].map((which) => "xyz".indexOf(axes[which].name));
  return {
    across: axes[b], up: axes[c], order: [first, second, 3 - first - second],
    ofVolume: axes.length === 3,
    at: (i, j) => place * strides[a] + i * strides[b] + j * strides[c],
  };
}

/** Evenly spaced samples, centred on their axis and at least `gap` apart on the screen. */
function glyphSamples({ samples }, length, gap) {
  const stride = Math.ceil(gap * samples / length);
  const count = Math.max(1, Math.floor(samples / stride));
  const first = (samples - 1 - (count - 1) * stride) / 2;
  return {
    spacing: Math.min(stride, samples) * length / samples,
    places: Array.from({ length: count }, (_, n) => first + n * stride),
  };
}

/** Path data for a layer's arrows or directors. One between samples takes their mean. */
function glyphPath(layer, parts, cut, { width, height }, gap) {
  const [columns, rows] = [glyphSamples(cut.across, width, gap), glyphSamples(cut.up, height, gap)];
  const reach = 0.85 * Math.min(columns.spacing, rows.spacing, 3 * gap);
  const around = (place) => [Math.floor(place), Math.ceil(place)];
  return rows.places.flatMap((j) => columns.places.map((i) => {
    const corners = around(j).flatMap((row) => around(i).map((column) => cut.at(column, row)));
    const mean = parts.map((values) => [corners.reduce((sum, k) => sum + values[k], 0) / 4]);
    const [u, v] = layer.glyph(mean, 0, cut);
    const [dx, dy] = [reach * u, -reach * v];
    const x = (i + 0.5) * width / cut.across.samples - dx / 2;
    const y = height - (j + 0.5) * height / cut.up.samples - dy / 2;
    if (!(Math.hypot(u, v) > 0.05)) {
      return "";
    }
    return layer.headless ? `M${x} ${y}l${dx} ${dy}` : arrow(x, y, dx, dy, reach / 3.5);
  })).join("").replace(/-?[\d.]+(e-?\d+)?/g, (number) => Number(Number(number).toFixed(2)));
}

/** A layer's `elements`, and `show`, which fills them from the components on a cut. */
function layerMarks(layer, size, gap) {
  const image = svg("image", { ...size, preserveAspectRatio: "none" });
  const glyphs = layer.glyph && svg("path", {
    class: layer.headless ? "directors" : "arrows", "stroke-width": Math.min(1.3, gap / 7),
  });
  function show(parts, cut) {
    const { low, high, colours } = layer.scale;
    const [columns, rows] = [cut.across.samples, cut.up.samples];
    image.setAttribute("href", paintImage(columns, rows,
      (i, j) => colours((layer.shade(parts, cut.at(i, j), cut) - low) / (high - low))));
    image.classList.toggle("cells", columns <= size.width && rows <= size.height);
    if (glyphs) {
      glyphs.setAttribute("d", glyphPath(layer, parts, cut, size, gap));
    }
  }
  return { elements: glyphs ? [image, glyphs] : [image], show };
}

function heatMap(layer, cut, { size, ...options }) {
  const area = fitted(cut, size);
  const plot = makePlot({
    size: area, x: gridAxis(cut.across), y: gridAxis(cut.up), bar: layer.scale, ...options,
  });
  const { elements, show } = layerMarks(layer, area, Math.max(area.width, area.height) > 200 ?
    13 : 10);
  plot.area.append(...elements);
  return { element: plot.root, heading: plot.heading, show };
}

/** The place, along each axis, of the value farthest from the mean: a nucleus, if there is one. */
function peakOf(parts, axes) {
  const strides = stridesOf(axes);
  const means = parts.map((values) => values.filter(Number.isFinite)).map(
    (known) => known.reduce((sum, value) => sum + value, 0) / known.length);
  const offsets = parts[0].map(
    (_, k) => parts.reduce((sum, values, c) => sum + (values[k] - means[c]) ** 2, 0));
  const most = rangeOf(offsets)[1];
  // Of equal peaks, as on a plateau, the one nearest to their centre.
  const peaks = Array.from(offsets.keys()).filter((i) => offsets[i] === most).map(
    (i) => axes.map((axis, a) => Math.floor(i / strides[a]) % axis.samples));
  const centre = axes.map((_, a) => peaks.reduce((sum, peak) => sum + peak[a], 0) / peaks.length);
  const away = (peak) => Math.hypot(...peak.map((place, a) => place - centre[a]));
  return peaks.reduce((best, peak) => (away(peak) < away(best) ? peak : best),
    peaks[0] || [0, 0, 0]);
}

/** The cut across axis a, with a slider that moves it. `places` keeps where each slider is. */
function slice(layer, axes, a, places, { title, data }) {
  const map = heatMap(layer, cutThrough(axes, a),
    { title, data, size: SMALL, heading: " ", bar: a === 0 && layer.scale });
  let shown;
  function show(parts) {
    shown = parts;
    const position = `${axes[a].name} = ${format(sampleCoordinate(axes[a], places[a]), 3)}`;
    map.heading.textContent = position;
    slider.setAttribute("aria-valuetext", position);
    map.show(parts, cutThrough(axes, a, places[a]));
  }
  const slider = html("input", {
    type: "range", min: 0, max: axes[a].samples - 1, value: places[a],
    "aria-label": `The slice's place along ${axes[a].name}`,
    input() {
      places[a] = Number(slider.value);
      show(shown);
    },
  });
  return { element: html("div", { class: "slice" }, map.element, slider), show };
}

/** The painter (samples.js) of a view with two or three axes. */
function gridPainter({ axes }) {
  const isVolume = axes.length === 3;
  const isCoarse = axes.some((axis) => axis.samples < axis.points);
  const sizes = (key) => axes.map((axis) => axis[key]).join(" × ");

  /** `memory` lasts for as long as the figure, whose sliders so stay where they were put. */
  function draw(style, field, { memory, ...options }) {
    return layersOf(style, field, axes).map((layer, n) => {
      if (!isVolume) {
        const cut = cutThrough(axes);
        const { element, show } = heatMap(layer, cut, options);
        return { element, show: (parts) => show(parts, cut) };
      }
      const key = `${style} ${n}`;
      memory[key] = memory[key] ||
        peakOf(style === "components" ? [field.parts[n]] : field.parts, axes);
      const slices = [2, 1, 0].map((a) => slice(layer, axes, a, memory[key], options));
      return {
        element: html("div", { class: "slices" }, slices.map(({ element }) => element)),
        show: (parts) => slices.forEach(({ show }) => show(parts)),
      };
    });
  }

  /** Up to four components share the square. */
  function thumbnail(style, field, size) {
    const cut = cutThrough(axes, 2, isVolume ? peakOf(field.parts, axes)[2] : 0);
    const layers = layersOf(style, field, axes).slice(0, 4);
    const [columns, rows] = [Math.min(layers.length, 2), Math.ceil(layers.length / 2)];
    const whole = fitted(cut, { width: size, height: size });
    const [width, height] = [whole.width / columns, whole.height / rows];
    return layers.map((layer, n) => {
      const { elements, show } = layerMarks(layer, { width, height }, Math.max(5, size / 9));
      show(field.parts, cut);
      const left = (size - whole.width) / 2 + (n % 2) * width;
      const top = (size - whole.height) / 2 + Math.floor(n / 2) * height;
      return svg("g", { transform: `translate(${left} ${top})` }, elements);
    });
  }

  function dataOf(vectors, names) {
    const parts = vectors.map(unpackRounded);
    const strides = stridesOf(axes);
    const coordinates = axes.map((axis) => Array.from({ length: axis.samples },
      (_, i) => roundedTo(sampleCoordinate(axis, i), 1e-9 * axis.spacing)));
    return {
      headings: [...axes.map(({ name }) => (isCoarse ? `${name} (centre of block)` : name)),
        ...names.map((name) => (isCoarse ? `${name} (most extreme in block)` : name))],
      rows: Array.from(parts[0], (_, k) => [
        ...axes.map((axis, a) => coordinates[a][Math.floor(k / strides[a]) % axis.samples]),
        ...parts.map((values) => values[k])]),
    };
  }

  return {
    draw, thumbnail, dataOf, extent: `${sizes("points")} points`, packedParts: (vector) => [vector],
    remarks: [
      isCoarse && ` Drawn as ${sizes("samples")} blocks, each by its most extreme value.`,
      isVolume && " The slices start at the value farthest from the mean."],
  };
}
