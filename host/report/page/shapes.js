// Paints a list of shapes on a canvas, which is quick to redraw, or as SVG, which can be saved.
// A shape has a colour, and is a line { path, width }, a ball { x, y, radius } or { x, y, text }.
/* global svg */
/* exported paintShapes, shapesAsSvg, shapesAsImage */

const BALL_OUTLINE = { colour: "#334155", opacity: 0.55, width: 0.7 };
const SHAPE_FONT = { size: 12, family: "Helvetica, Arial, sans-serif" };

function paintBall(context, { x, y, radius, colour }) {
  const shade = context.createRadialGradient(x - radius / 3, y - radius / 3, 0, x, y, radius);
  shade.addColorStop(0, "#fff");
  shade.addColorStop(0.8, colour);
  Object.assign(context,
    { fillStyle: shade, strokeStyle: BALL_OUTLINE.colour, lineWidth: BALL_OUTLINE.width });
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
  context.globalAlpha = BALL_OUTLINE.opacity;
  context.stroke();
  context.globalAlpha = 1;
}

/** The shapes' places are those in a picture that is `width` wide. */
function paintShapes(canvas, width, shapes) {
  const context = canvas.getContext("2d");
  context.resetTransform();
  context.clearRect(0, 0, canvas.width, canvas.height);
  context.scale(canvas.width / width, canvas.width / width);
  Object.assign(context, {
    lineCap: "round", lineJoin: "round", textAlign: "center",
    font: `${SHAPE_FONT.size}px ${SHAPE_FONT.family}`,
  });
  for (const shape of shapes) {
    if (shape.radius) {
      paintBall(context, shape);
    } else if (shape.text) {
      context.fillStyle = shape.colour;
      context.fillText(shape.text, shape.x, shape.y);
    } else {
      Object.assign(context, { strokeStyle: shape.colour, lineWidth: shape.width });
      context.stroke(new Path2D(shape.path));
    }
  }
}

/** Balls are flat unless they are `shaded`, which takes ids that a page could not keep apart. */
function shapesAsSvg(shapes, shaded) {
  const colours = [...new Set(shapes.filter(({ radius }) => radius).map(({ colour }) => colour))];
  const shades = colours.map((colour, n) => svg("radialGradient",
    { id: `ball-${n}`, fx: 1 / 3, fy: 1 / 3 }, svg("stop", { offset: 0, "stop-color": "#fff" }),
    svg("stop", { offset: 0.8, "stop-color": colour })));
  function element({ path, width, x, y, radius, text, colour }) {
    if (radius) {
      return svg("circle", {
        cx: x.toFixed(2), cy: y.toFixed(2), r: radius.toFixed(2),
        fill: shaded ? `url(#ball-${colours.indexOf(colour)})` : colour,
        stroke: BALL_OUTLINE.colour, "stroke-opacity": BALL_OUTLINE.opacity,
        "stroke-width": BALL_OUTLINE.width,
      });
    }
    return text ? svg("text", { x, y, fill: colour }, text) :
      svg("path", { d: path, fill: "none", stroke: colour, "stroke-width": width });
  }
  return svg("g", {
    "stroke-linecap": "round", "stroke-linejoin": "round", "text-anchor": "middle",
    "font-size": SHAPE_FONT.size, "font-family": SHAPE_FONT.family,
  }, shaded && svg("defs", {}, shades), shapes.map(element));
}

/** One SVG element for any number of shapes, in a square. */
function shapesAsImage(shapes, size) {
  const canvas = Object.assign(document.createElement("canvas"),
    { width: 4 * size, height: 4 * size });
  paintShapes(canvas, size, shapes);
  return svg("image", { href: canvas.toDataURL(), width: size, height: size });
}
