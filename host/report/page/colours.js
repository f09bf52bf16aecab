// Colour scales. Each maps 0 to 1 onto [red, green, blue].
/* exported stateColours, modeColours, groundColours, lengthColours, normalColours, cssColour,
   hueColour, indexColour, paintImage */

function ramp(stops) {
  const rgb = stops.map((hex) => [hex >> 16, (hex >> 8) & 255, hex & 255]);
  const shades = Array.from({ length: 256 }, (_, shade) => {
    const at = shade / 255 * (rgb.length - 1);
    const i = Math.min(Math.floor(at), rgb.length - 2);
    return rgb[i].map((value, c) => Math.round(value + (at - i) * (rgb[i + 1][c] - value)));
  });
  const missing = [205, 205, 205];
  return (t) => shades[Math.round(255 * Math.min(1, Math.max(0, t)))] || missing;
}

/** Five colours of Matplotlib's viridis, whose lightness rises evenly. */
const stateColours = ramp([0x440154, 0x3b528b, 0x21918c, 0x5ec962, 0xfde725]);
const modeColours = ramp([0x1d4f91, 0x74a9d8, 0xf8f8f6, 0xe8906c, 0xa31f2b]);
/** Pale, so that marks stand out on it. */
const groundColours = ramp([0x5d8fbf, 0x9cc7d6, 0xd9ead9, 0xfaf3d3, 0xeed3a8]);
/** For arrows and directors, which are dark. A defect, where the length falls to 0, stands out. */
const lengthColours = ramp([0xa83a78, 0xd9585f, 0xf29559, 0xf9d58c, 0xfdf6e0]);
const normalColours = ramp([0x4585c7, 0x9cc3e4, 0xf8f8f6, 0xf2ae8e, 0xd9544d]);

function cssColour(rgb) {
  return `rgb(${rgb.join(",")})`;
}

/** As hsl() in CSS, which not every editor of SVG reads. */
function hueColour(hue, saturation, lightness) {
  const reach = saturation * Math.min(lightness, 1 - lightness);
  return cssColour([0, 8, 4].map((shift) => (shift + hue / 30) % 12).map(
    (k) => Math.round(255 * (lightness - reach * Math.max(-1, Math.min(k - 3, 9 - k, 1))))));
}

function indexColour(index) {
  const saddles = ["#c2410c", "#7e3fb0", "#0f766e", "#b4235f", "#86650b", "#475569"];
  return index === 0 ? "#1d5fb4" : saddles[(index - 1) % saddles.length];
}

/** A picture as a data URL. `colourAt(i, j)` counts its rows upwards. */
function paintImage(width, height, colourAt) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const context = canvas.getContext("2d");
  const image = context.createImageData(width, height);
  image.data.fill(255);
  for (let j = 0; j < height; ++j) {
    for (let i = 0; i < width; ++i) {
      image.data.set(colourAt(i, j), 4 * ((height - 1 - j) * width + i));
    }
  }
  context.putImageData(image, 0, 0);
  return canvas.toDataURL();
}
