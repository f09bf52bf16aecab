// The lowest eigenvalues of the Hessian, or the rightmost of a system's Jacobian.
/* global html, svg, card, figure, note, table, rangeOf, widened, format, makePlot, linearAxis,
   polyline, markAt, onScreen */
/* exported spectrumCard, eigenvalueText */

const SPECTRUM_SIZE = { ...onScreen({ width: 440, height: 190 }), height: 190 };

/** With its imaginary part, if it has one. */
function eigenvalueText({ eigenvalues, imaginary = [] }, i, digits = 6) {
  const real = format(eigenvalues[i], digits);
  return imaginary[i] ?
    `${real} ${imaginary[i] < 0 ? "−" : "+"} ${format(Math.abs(imaginary[i]), digits)}i` : real;
}

/** A system's list ends with its first stable eigenvalue or pair, if there is one. */
function jacobianKind({ zeroModes, undecided, eigenvalues, imaginary, errors }, index, i) {
  const last = eigenvalues.length - (imaginary[eigenvalues.length - 1] ? 2 : 1);
  const clear = errors ? errors[i] !== null && eigenvalues[i] < -errors[i] :
    i >= last && i >= index + zeroModes;
  return eigenvalues[i] < 0 && (clear || !undecided) ? "stable" : "zero";
}

/** The list ends with the first positive eigenvalue, if there is one. */
function eigenvalueKind(point, i) {
  const { index, eigenvalues, errors = [] } = point;
  if (i < index) {
    return "unstable";
  }
  if (point.imaginary) {
    return jacobianKind(point, index, i);
  }
  return i === eigenvalues.length - 1 && eigenvalues[i] > (errors[i] || 0) ? "stable" : "zero";
}

/** A linear axis, unless that would hide a sign: then logarithmic on both sides of 0. */
function eigenvalueAxis(point) {
  const signed = point.eigenvalues.filter((_, i) => eigenvalueKind(point, i) !== "zero");
  const [least, most] = rangeOf(signed.map(Math.abs));
  const limits = rangeOf([0, ...point.eigenvalues]);
  if (least === 0 || most < 100 * least) {
    return { ...linearAxis("eigenvalue", widened(limits, 0.1)), place: (value) => value };
  }
  const [first, last] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  const place = (value) => Math.asinh(value / 10 ** (first - 1));
  const [low, high] = widened(limits.map(place), 0.1);
  function ticks(count) {
    const stride = Math.ceil((high - low) / Math.LN10 / count / 2.5);
    const values = [0];
    for (let power = first + (stride >> 1); power <= last; power += stride) {
      values.push(10 ** power, -(10 ** power));
    }
    return values.map((value) => [place(value), format(value, 1)]).filter(
      ([at]) => at >= low && at <= high);
  }
  return { label: "eigenvalue, signed log scale", low, high, ticks, place };
}

function kindName(point, i) {
  const kind = eigenvalueKind(point, i);
  return point.imaginary && kind === "zero" ? "neutral" : kind;
}

function spectrumData(point) {
  const { eigenvalues, imaginary, errors } = point;
  const columns = [
    ["number", eigenvalues.map((_, i) => i + 1)],
    [imaginary ? "real part" : "eigenvalue", eigenvalues], ["imaginary part", imaginary],
    ["error bound", errors], ["mode", eigenvalues.map((_, i) => kindName(point, i))],
  ].filter(([, values]) => values);
  return {
    headings: columns.map(([heading]) => heading),
    rows: eigenvalues.map((_, i) => columns.map(([, values]) => values[i])),
  };
}

function spectrumPlot(point) {
  const count = point.eigenvalues.length;
  const axis = eigenvalueAxis(point);
  const plot = makePlot({
    title: "The lowest eigenvalues", size: SPECTRUM_SIZE, data: () => spectrumData(point),
    x: linearAxis("number", [0.5, count + 0.5], 1), y: axis,
  });
  plot.area.append(svg("path", { class: "tick", d: `M0 ${plot.y(0)}h${plot.width}` }),
    svg("g", {}, point.eigenvalues.map((value, i) => svg("g", { class: eigenvalueKind(point, i) },
      svg("path", { class: "line", d: polyline(plot, [[i + 1, 0], [i + 1, axis.place(value)]]) }),
      markAt(plot, [i + 1, axis.place(value)], { class: "dot", r: count > 40 ? 2 : 4.5 })))));
  return plot.root;
}

/** The complex plane, with the imaginary axis that divides it. */
function complexPlot(point) {
  const { eigenvalues, imaginary } = point;
  const plot = makePlot({
    title: "The rightmost eigenvalues", size: SPECTRUM_SIZE, data: () => spectrumData(point),
    x: linearAxis("real part", widened(rangeOf([0, ...eigenvalues]), 0.1)),
    y: linearAxis("imaginary part", widened(rangeOf(imaginary), 0.15)),
  });
  plot.area.append(svg("path", { class: "tick", d: `M${plot.x(0)} 0v${plot.height}` }),
    svg("g", {}, eigenvalues.map((value, i) => svg("g", { class: eigenvalueKind(point, i) },
      markAt(plot, [value, imaginary[i]], { class: "dot", r: eigenvalues.length > 40 ? 2 : 4.5 },
        svg("title", {}, eigenvalueText(point, i)))))));
  return plot.root;
}

function spectrumCard(point) {
  const { eigenvalues, imaginary, errors } = point;
  const rows = eigenvalues.map((_, i) => [
    i + 1, eigenvalueText(point, i), ...(errors ? [format(errors[i], 2)] : []),
    html("span", { class: eigenvalueKind(point, i) }, kindName(point, i))]);
  const title = imaginary ? "Rightmost eigenvalues of the Jacobian" : "Lowest eigenvalues";
  return card("spectrum", title, eigenvalues.length === 0 ?
    note("None: they are computed at a critical point, and the search ended without one.") :
    html("div", { class: "beside" }, figure(imaginary ? complexPlot(point) : spectrumPlot(point)),
      table(["Number", "Eigenvalue", ...(errors ? ["Error bound"] : []), "Mode"], rows,
        () => spectrumData(point))));
}
