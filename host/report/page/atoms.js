// Atoms as balls and sticks that can be turned, with arrows for a mode.
/* global html, svg, figure, legend, unpack, rangeOf, plural, arrow */
/* exported atomsView */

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

function stroke(context, path, colour, width) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round" });
  context.stroke(new Path2D(path));
}

function paintBall(context, [x, y], radius, colour) {
  const shade = context.createRadialGradient(x - radius / 3, y - radius / 3, 0, x, y, radius);
  shade.addColorStop(0, "#fff");
  shade.addColorStop(0.8, colour);
  Object.assign(context, { fillStyle: shade, strokeStyle: "#33415588", lineWidth: 0.7 });
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
  context.stroke();
}

function paintAxes(context, height, camera) {
  Object.assign(context, { fillStyle: "#5b6675", font: "12px sans-serif", textAlign: "center" });
  ["x", "y", "z"].forEach((name, a) => {
    const [u, v] = turned([0, 1, 2].map((c) => Number(c === a)), camera);
    stroke(context, `M32 ${height - 32}l${18 * u} ${18 * v}`, "#5b6675", 1);
    context.fillText(name, 32 + 25 * u, height - 28 + 25 * v);
  });
}

function paintScene(context, { width, height }, scene, motion, camera) {
  const scale = camera.zoom * Math.min(width, height) / (2 * scene.radius);
  const unit = scale * scene.spacing;
  function project(point) {
    const [u, v, depth] = turned(point.map((value, c) => value - scene.centre[c]), camera);
    return [width / 2 + scale * u, height / 2 + scale * v, scale * depth];
  }
  const segment = (a, b) => `M${a[0]} ${a[1]}L${b[0]} ${b[1]}`;
  const places = scene.positions.map(project);
  const radius = 0.22 * unit;
  function stick([i, j]) {
    // From surface to surface, so that it can be painted over the farther ball.
    const inset = radius / separation(places[i], places[j]);
    const end = (a, b) => a.map((value, c) => value + inset * (b[c] - value));
    const path = segment(end(places[i], places[j]), end(places[j], places[i]));
    return [(places[i][2] + places[j][2]) / 2, () => stroke(context, path, "#aab3bf", unit / 18)];
  }
  const balls = places.map((place, i) =>
    [place[2], () => paintBall(context, place, radius, scene.colours[i])]);

  context.clearRect(0, 0, width, height);
  stroke(context, scene.edges.map((ends) => segment(...ends.map(project))).join(""), "#c5ccd6", 1);
  balls.concat(scene.bonds.map(stick)).filter(([depth]) => Number.isFinite(depth))
    .sort(([a], [b]) => a - b).forEach(([, paint]) => paint());
  const reach = Math.max(0.75 * unit, 24);
  const arrows = motion.map(([atom, direction]) => {
    const [u, v] = turned(direction, camera);
    return arrow(places[atom][0], places[atom][1], reach * u, reach * v);
  }).join("");
  stroke(context, arrows, "#fff", 4);
  stroke(context, arrows, "#c81e3a", 2);
  paintAxes(context, height, camera);
}

/** [atom, direction] for the atoms that a mode moves visibly; the longest has length 1. */
function motionOf(mode) {
  const steps = triples(unpack(mode));
  const longest = rangeOf(steps.map((step) => Math.hypot(...step)))[1];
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
  return {
    pointerdown: (event) => event.target.setPointerCapture(event.pointerId),
    pointermove: (event) => event.buttons === 1 && move(event.movementX / 90, event.movementY / 90),
    keydown(event) {
      if (keys.has(event.key) && !event.ctrlKey && !event.metaKey && !event.altKey) {
        event.preventDefault();
        move(...keys.get(event.key));
      }
    },
  };
}

function atomsView(view, pictures) {
  const species = [...new Set(pictures.flatMap(({ sorts }) => sorts.map(([name]) => name)))];
  // Spread by the golden ratio over the hues from orange to violet; red is for the arrows.
  const hue = (name) => 30 + 270 * ((0.675 + 0.382 * species.indexOf(name)) % 1);
  const colourOf = ([name, fixed]) => `hsl(${hue(name)}, ${fixed ? "14%, 68%" : "62%, 50%"})`;
  const camera = { yaw: -0.45, pitch: 0.4, zoom: 1 };

  return (picture) => {
    const scene = buildScene(view, picture, colourOf);
    const painters = [];
    const controls = cameraControls(camera, () => painters.forEach((paint) => paint()));
    function draw(title, motion, size) {
      const canvas = html("canvas", {
        class: "atoms", role: "img", "aria-label": title, tabindex: 0, width: 2 * size.width,
        height: 2 * size.height, style: `width: ${size.width}px`, ...controls,
      });
      const context = canvas.getContext("2d");
      context.scale(2, 2);
      const paint = () => paintScene(context, size, scene, motion, camera);
      painters.push(paint);
      paint();
      return canvas;
    }
    const key = legend(picture.sorts.map((sort) => [svg("circle", { r: 6, fill: colourOf(sort) }),
      `${sort[0] || "atom"}${sort[1] ? ", fixed" : ""}`]));
    const shown = scene.positions.length;
    return {
      state: figure([draw("The atoms", [], { width: 520, height: 360 }), key],
        shown < view.count && `${shown.toLocaleString("en")} neighbours, out of `,
        `${plural(view.count, "atom")}. Drag or arrow keys turn; + and − zoom.`),
      modes: picture.modes.map((mode, j) =>
        draw(`Unstable mode ${j + 1}`, motionOf(mode), { width: 340, height: 300 })),
    };
  };
}
