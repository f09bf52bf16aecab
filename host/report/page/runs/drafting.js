// Geometry on the screen: a smooth curve through places, and labels that keep clear of curves.
/* exported smoothed, outlineOf, placeLabels */

/** Chords that turn by more than this, in radians, meet at a corner. */
const SHARPEST_TURN = 1;

/**
 * A list of places for each step from one of `places` to the next, along a cubic whose slopes are
 * those of the parabolas through three. No parabola spans a corner, whether `isCorner` names it or
 * the chords show it.
 */
function smoothed(places, isCorner = () => false) {
  const chords = places.slice(1).map(([x, y], i) => {
    const [dx, dy] = [x - places[i][0], y - places[i][1]];
    const length = Math.hypot(dx, dy);
    return { length, direction: [dx / length || 0, dy / length || 0] };
  });
  const slopes = places.map((_, i) => {
    const [before, after] = [chords[i - 1], chords[i]];
    if (!before || !after || isCorner(i)) {
      return null;
    }
    const [u, v] = [before.direction, after.direction];
    const share = before.length / (before.length + after.length);
    return u[0] * v[0] + u[1] * v[1] > Math.cos(SHARPEST_TURN) ?
      u.map((value, axis) => (1 - share) * value + share * v[axis]) : null;
  });
  return chords.map(({ length, direction }, i) => {
    // How the slopes at the ends differ from the chord's. Beyond twice the other's, one would put a
    // wave into the curve. At a corner the curve is a parabola.
    const [first, last] = [slopes[i], slopes[i + 1]].map(
      (slope) => slope && slope.map((value, axis) => value - direction[axis]));
    const [from, to] = [[first, last], [last, first]].map(([own, other]) => {
      if (!own || !other) {
        return own || (other || [0, 0]).map((value) => -value);
      }
      const share = Math.min(1, 2 * Math.hypot(...other) / Math.hypot(...own) || 0);
      return own.map((value) => share * value);
    });
    const count = Math.max(1, Math.ceil(length / 4));
    return Array.from({ length: count + 1 }, (_, k) => {
      const t = k / count;
      return direction.map((value, axis) => places[i][axis] + length * t *
        (value + (1 - t) * ((1 - t) * from[axis] - t * to[axis])));
    });
  });
}

/** Path data for arcs that follow one another. */
function outlineOf(arcs) {
  const text = (place) => place.map((value) => value.toFixed(2)).join(" ");
  return arcs.map((arc, i) => (i === 0 ? `M${text(arc[0])}` : "") +
    arc.slice(1).map((place) => `L${text(place)}`).join("")).join("");
}

/**
 * From [text, place] pairs to the same with the place of each label's middle: beside its own,
 * inside the plot, and over as little of the `curves` as may be. One that would cover another label
 * or its place is left out.
 */
function placeLabels(labels, curves, { width, height }) {
  const [cell, blocked] = [4, 1000];
  const ink = new Map();
  function cellsOf([x, y], across, up) {
    const cells = [];
    for (let i = Math.round((x - across) / cell); i <= Math.round((x + across) / cell); ++i) {
      for (let j = Math.round((y - up) / cell); j <= Math.round((y + up) / cell); ++j) {
        cells.push(`${i} ${j}`);
      }
    }
    return cells;
  }
  const cover = (cells, weight) => cells.forEach((key) => ink.set(key, weight));
  curves.forEach((places) => places.forEach((place) => cover(cellsOf(place, 0, 0), 1)));
  labels.forEach(([, place]) => cover(cellsOf(place, 3, 3), blocked));
  const sides = [[-1, -1], [1, -1], [-1, 1], [1, 1], [-1, 0], [1, 0], [0, -1], [0, 1]];
  return labels.flatMap(([text, [x, y]]) => {
    const [across, up] = [3.6 * text.length, 5];
    const [best] = sides.map(([u, v]) => {
      const gap = u * v === 0 ? 9 : 7;
      const place = [x + u * (across + gap), y + v * (up + gap)];
      const cells = cellsOf(place, across, up);
      const inside = Math.abs(place[0] - width / 2) + across < width / 2 &&
        Math.abs(place[1] - height / 2) + up < height / 2;
      const cost = cells.reduce((sum, key) => sum + (ink.get(key) || 0), inside ? 0 : blocked);
      return { place, cells, cost };
    }).sort((a, b) => a.cost - b.cost);
    if (best.cost >= blocked) {
      return [];
    }
    cover(best.cells, blocked);
    return [[text, best.place]];
  });
}
