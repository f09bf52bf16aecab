// Atoms as balls and sticks that can be turned, with arrows for a mode.
/* global html, svg, figure, legend, unpack, unpackRounded, rangeOf, plural, arrow, onScreen,
   hueColour, saveable, paintShapes, shapesAsSvg, shapesAsImage */
/* exported atomsView, atomsThumbnails */

const FIRST_CAMERA = { yaw: -0.45, pitch: 0.4, zoom: 1 };

function triples(values) {
  return Array.from({ length: values.length / 3 }, (_, i) => [...values.slice(3 * i, 3 * i + 3)]);
}

function separation(a, b) {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}

/** The median distance to a nearest neighbour, and the pairs that are little farther apart. */
function findBonds(positions) {
  /** Between the first and second shells of a close-packed crystal, at 1 and 1.41. */
  const longestBond = 1.25;
  const nearest = positions.map((a) => positions.reduce(
    (least, b) => Math.min(least, separation(a, b) || Infinity), Infinity)).sort((a, b) => a - b);
  const median = nearest[nearest.length >> 1];
  const spacing = Number.isFinite(median) ? median : 1;
  const bonds = [];
  positions.forEach((a, i) => {
    for (let j = 0; j < i; ++j) {
      const length = separation(a, positions[j]);
      if (length > 0 && length < longestBond * spacing) {
        bonds.push([i, j]);
      }
    }
  });
  return { spacing, bonds };
}

/** The twelve edges of the cell, each as its two ends. */
function cellEdges(cell) {
  const corner = (bits) => [0, 1, 2].map(
    (c) => [0, 1, 2].reduce((sum, a) => sum + ((bits >> a) & 1) * cell[3 * a + c], 0));
  return [0, 1, 2, 3, 4, 5, 6, 7].flatMap((bits) => [1, 2, 4].filter((bit) => !(bits & bit)).map(
    (bit) => [corner(bits), corner(bits | bit)]));
}

function ballAround(points) {
  const centre = [0, 1, 2].map((c) => rangeOf(points.map((point) => point[c]))).map(
    ([low, high]) => (low + high) / 2);
  return { centre, reach: rangeOf(points.map((point) => separation(point, centre)))[1] };
}

function buildScene({ cell, periodic, count }, picture, colourOf) {
  const positions = triples(unpack(picture.state));
  const edges = periodic.some(Boolean) && positions.length === count ? cellEdges(cell) : [];
  const { spacing, bonds } = findBonds(positions);
  // The cell may reach out of the picture if it is mostly vacuum.
  const [tight, whole] = [ballAround(positions), ballAround(positions.concat(...edges))];
  const { centre, reach } = whole.reach < 1.7 * tight.reach ? whole : tight;
  const radius = reach + 0.6 * spacing;
  const colours = picture.sortOf.map((sort) => colourOf(picture.sorts[sort]));
  return { positions, edges, centre, spacing, bonds, radius, colours };
}

/** To the right, downwards and towards the viewer, with z up when `pitch` is 0. */
function turned([x, y, z], { yaw, pitch }) {
  const away = x * Math.sin(yaw) + y * Math.cos(yaw);
  return [x * Math.cos(yaw) - y * Math.sin(yaw),
    -z * Math.cos(pitch) - away * Math.sin(pitch), z * Math.sin(pitch) - away * Math.cos(pitch)];
}

function axesShapes(height, camera) {
  const colour = "#5b6675";
  return ["x", "y", "z"].flatMap((text, a) => {
    const [u, v] = turned([0, 1, 2].map((c) => Number(c === a)), camera);
    return [{ path: `M32 ${height - 32}l${18 * u} ${18 * v}`, colour, width: 1 },
      { text, x: 32 + 25 * u, y: height - 28 + 25 * v, colour }];
  });
}

/** The shapes (shapes.js) of a scene, from the back to the front. */
function sceneShapes({ width, height }, scene, motion, camera) {
  const scale = camera.zoom * Math.min(width, height) / (2 * scene.radius);
  const unit = scale * scene.spacing;
  function project(point) {
    const [u, v, depth] = turned(point.map((value, c) => value - scene.centre[c]), camera);
    return [width / 2 + scale * u, height / 2 + scale * v, scale * depth];
  }
  const pair = ([x, y]) => `${x.toFixed(2)} ${y.toFixed(2)}`;
  const segment = (a, b) => `M${pair(a)}L${pair(b)}`;
  const places = scene.positions.map(project);
  const radius = 0.22 * unit;
  function stick([i, j]) {
    // From surface to surface, so that it can be painted over the farther ball.
    const inset = radius / separation(places[i], places[j]);
    const end = (a, b) => a.map((value, c) => value + inset * (b[c] - value));
    const path = segment(end(places[i], places[j]), end(places[j], places[i]));
    return { depth: (places[i][2] + places[j][2]) / 2, path, colour: "#aab3bf", width: unit / 18 };
  }
  const balls = places.map(
    ([x, y, depth], i) => ({ depth, x, y, radius, colour: scene.colours[i] }));
  const cell = scene.edges.map((ends) => segment(...ends.map(project))).join("");
  const reach = Math.max(0.75 * unit, 24);
  const arrows = motion.map(([atom, direction]) => {
    const [u, v] = turned(direction, camera);
    return arrow(places[atom][0], places[atom][1], reach * u, reach * v);
  }).join("");
  return [
    { path: cell, colour: "#c5ccd6", width: 1 },
    ...balls.concat(scene.bonds.map(stick)).filter(({ depth }) => Number.isFinite(depth))
      .sort((a, b) => a.depth - b.depth),
    { path: arrows, colour: "#fff", width: 4 }, { path: arrows, colour: "#c81e3a", width: 2 },
  ].filter(({ path }) => path !== "");
}

function longestStep(steps) {
  return rangeOf(steps.map((step) => Math.hypot(...step)))[1];
}

/** [atom, direction] for the atoms that a mode moves visibly; the longest has length 1. */
function motionOf(steps) {
  const longest = longestStep(steps);
  return steps.map((step, atom) => [atom, step.map((value) => value / longest)])
    .filter(([, direction]) => Math.hypot(...direction) > 0.08);
}

/** Listeners that move the camera by the pointer and the keys, and then call `repaint`. */
function cameraControls(camera, repaint) {
  function move(yaw, pitch, zoom = 1) {
    camera.yaw += yaw;
    camera.pitch += pitch;
    camera.zoom = Math.max(0.3, Math.min(20, camera.zoom * zoom));
    repaint();
  }
  const keys = new Map([
    ["ArrowLeft", [-0.15, 0]], ["ArrowRight", [0.15, 0]], ["ArrowUp", [0, -0.15]],
    ["ArrowDown", [0, 0.15]], ["+", [0, 0, 1.2]], ["=", [0, 0, 1.2]], ["-", [0, 0, 1 / 1.2]]]);
  let held;
  return {
    pointerdown(event) {
      event.target.setPointerCapture(event.pointerId);
      held = event;
    },
    pointermove(event) {
      if (event.buttons === 1 && event.target.hasPointerCapture(event.pointerId) &&
          event.pointerId === held.pointerId) {
        move((event.clientX - held.clientX) / 90, (event.clientY - held.clientY) / 90);
        held = event;
      }
    },
    keydown(event) {
      if (keys.has(event.key) && !event.ctrlKey && !event.metaKey && !event.altKey) {
        event.preventDefault();
        move(...keys.get(event.key));
      }
    },
  };
}

/** A function from a sort of atom, [species, fixed], to its colour in all the pictures. */
function sortColours(pictures) {
  const species = [...new Set(pictures.flatMap(({ sorts }) => sorts.map(([name]) => name)))];
  // Spread by the golden ratio over the hues from orange to violet; red is for the arrows.
  const hue = (name) => 30 + 270 * ((0.675 + 0.382 * species.indexOf(name)) % 1);
  return ([name, fixed]) => hueColour(hue(name), ...(fixed ? [0.14, 0.68] : [0.62, 0.5]));
}

/** A row for each atom that is drawn, with its part of the mode if there is one. */
function atomsData({ state, sorts, sortOf }, mode) {
  const [positions, steps] = [state, mode].map((v) => (v ? triples(unpackRounded(v)) : []));
  return {
    headings: ["species", "fixed", "x", "y", "z", ...(mode ? ["dx", "dy", "dz"] : [])],
    rows: positions.map((position, i) => {
      const [name, fixed] = sorts[sortOf[i]];
      // Packing does not keep the zeros of a fixed atom exact.
      return [name, Number(fixed), ...position, ...(steps[i] || []).map((d) => (fixed ? 0 : d))];
    }),
  };
}

/** A canvas that `paint` fills with the `shapes()` of the moment, and that is saved as those. */
function atomsCanvas(title, size, shapes, data, controls) {
  const { width, height } = size;
  const element = html("canvas", {
    class: "atoms", role: "img", "aria-label": title, tabindex: 0, width: 2 * width,
    height: 2 * height, style: `width: ${width}px`, ...controls,
  });
  const asSvg = () =>
    svg("svg", { viewBox: `0 0 ${width} ${height}` }, shapesAsSvg(shapes(), true));
  return {
    element: saveable(element, { data, asSvg }), paint: () => paintShapes(element, width, shapes()),
  };
}

function atomsView({ view, pictures }) {
  const colourOf = sortColours(pictures);
  const camera = { ...FIRST_CAMERA };

  return (picture) => {
    const scene = buildScene(view, picture, colourOf);
    const painters = [];
    const controls = cameraControls(camera, () => painters.forEach((paint) => paint()));
    function draw(title, mode, fullSize) {
      const size = onScreen(fullSize, 0);
      const steps = mode ? triples(unpack(mode)) : [];
      const motion = motionOf(steps);
      let { positions } = scene;
      const { element, paint } = atomsCanvas(title, size,
        () => [...sceneShapes(size, { ...scene, positions }, motion, camera),
          ...axesShapes(size.height, camera)],
        () => atomsData(picture, mode), controls);
      function move(s) {
        positions = scene.positions.map(
          (position, i) => position.map((value, c) => value + (s || 0) * steps[i][c]));
        paint();
      }
      painters.push(paint);
      paint();
      const key = legend(picture.sorts.map((sort) => [svg("circle", { r: 6, fill: colourOf(sort) }),
        `${sort[0] || "atom"}${sort[1] ? ", fixed" : ""}`]));
      // The atom that moves most goes a quarter of the way to a neighbour.
      const amplitude = Number((scene.spacing / 4 / (longestStep(steps) || 1)).toPrecision(2));
      return { element: [element, key], amplitude, move };
    }
    const shown = scene.positions.length;
    return {
      state: figure(draw("The atoms", null, { width: 520, height: 360 }).element,
        shown < view.count && `${shown.toLocaleString("en")} neighbours, out of `,
        `${plural(view.count, "atom")}. Drag or use the arrow keys to turn them; + and − zoom.`),
      modes: picture.modes.map(
        (mode, j) => draw(`Unstable mode ${j + 1}`, mode, { width: 340, height: 300 })),
    };
  };
}

/** A function from a point's number and a size to the marks of its thumbnail. */
function atomsThumbnails({ view, pictures }) {
  /** More shapes than this in each of many thumbnails would make the page slow. */
  const mostShapes = 80;
  const colourOf = sortColours(pictures);
  return (id, size) => {
    const scene = buildScene({ ...view, periodic: [] }, pictures[id], colourOf);
    const shapes = sceneShapes({ width: size, height: size },
      { ...scene, radius: scene.radius - 0.3 * scene.spacing }, [], FIRST_CAMERA);
    return shapes.length <= mostShapes ? shapesAsSvg(shapes, false) : shapesAsImage(shapes, size);
  };
}
