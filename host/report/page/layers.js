// What the heat maps of a field show: its separate components, or arrows or directors over one map.
/* global widened, linearAxis, stateColours, modeColours, lengthColours, normalColours */
/* exported fieldStyles, layersOf */

/**
 * The ways to draw a view's components, the likeliest first. Two components may as well be two
 * species or a complex number, so only a constraint or their names make them a direction.
 */
function fieldStyles({ axes, components: names, unitVectors }) {
  if (!axes || !names || names.length > 3) {
    return ["components"];
  }
  const styles = names.length === 2 ? ["components", "arrows", "directors"] :
    ["components", "arrows"];
  const stem = names[0].slice(0, -1);
  const isTensor = names.length === 2 && names.every((name) => /^q_?(\d+|[xy]{2})$/i.test(name));
  const isVector = unitVectors ||
    names.every((name, c) => name.toLowerCase() === stem.toLowerCase() + "xyz"[c]);
  const first = isTensor ? "directors" : styles[isVector ? 1 : 0];
  return [first, ...styles.filter((style) => style !== first)];
}

function colourScale(label, range, colours) {
  return { ...linearAxis(label, widened(range)), colours };
}

function componentLayers({ names, ranges, isMode }) {
  return ranges.map(([low, high], c) => {
    const most = Math.max(-low, high);
    return {
      scale: isMode ? colourScale(names[c], [-most, most], modeColours) :
        colourScale(names[c], [low, high], stateColours),
      shade: (parts, k) => parts[c][k],
    };
  });
}

/** Two components lie in the plane of a map, and in a volume in that of x and y. */
function planarLayer({ names, longest, isMode }, headless, glyph) {
  // Dark is where a state has no order, and where a mode is large.
  const colours = (t) => lengthColours(isMode ? 1 - t : t);
  return {
    scale: colourScale(`|(${names.join(", ")})|`, [0, longest || 1], colours), headless,
    shade: ([u, v], k) => Math.hypot(u[k], v[k]),
    glyph: ([u, v], k, cut) =>
      (cut.ofVolume && cut.order[2] !== 2 ? [0, 0] : glyph(u[k] / longest, v[k] / longest)),
  };
}

/** A Q-tensor's director. A state's all have one length, but where rounding would set the angle. */
function directorLayer(field) {
  const leastOrder = 0.03;
  return planarLayer(field, true, (q1, q2) => {
    const [order, angle] = [Math.hypot(q1, q2), Math.atan2(q2, q1) / 2];
    const length = field.isMode ? order : Number(order > leastOrder);
    return [length * Math.cos(angle), length * Math.sin(angle)];
  });
}

/** The components along the cut are the arrow, and the one across it is the colour. */
function spatialLayer({ names, longest }, axes) {
  const normal = [..."xyz"].findIndex((name) => axes.every((axis) => axis.name !== name));
  return {
    scale: colourScale(names[normal] || "normal component", [-longest, longest], normalColours),
    shade: (parts, k, { order }) => parts[order[2]][k],
    glyph: (parts, k, { order }) => [parts[order[0]][k] / longest, parts[order[1]][k] / longest],
  };
}

/**
 * A layer for each heat map. It has a colour `scale`, and gives the `shade` of sample k of the
 * components `parts` on a cut. It may give a `glyph` too: a direction no longer than 1.
 */
function layersOf(style, field, axes) {
  if (style === "components") {
    return componentLayers(field);
  }
  if (style === "directors") {
    return [directorLayer(field)];
  }
  return [field.names.length === 3 ? spatialLayer(field, axes) :
    planarLayer(field, false, (u, v) => [u, v])];
}
