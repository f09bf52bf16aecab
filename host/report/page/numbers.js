// Reads packed numbers, and writes numbers for people.
/* exported unpack, unpackRounded, roundedTo, rangeOf, widened, format, plural, indexText,
   ticksBetween */

/** The values of a `Packed` (sampling.hpp). */
function unpack({ low, high, width, base64 }) {
  const bytes = atob(base64);
  const missing = 256 ** width - 1;
  return Float64Array.from({ length: bytes.length / width }, (_, i) => {
    const code = bytes.charCodeAt(i * width) + (width > 1 ? 256 * bytes.charCodeAt(2 * i + 1) : 0);
    const t = code / (missing - 1);
    return code === missing ? NaN : low * (1 - t) + high * t;
  });
}

/** Without the digits below the leading one of `step`. */
function roundedTo(value, step) {
  const power = Math.floor(Math.log10(step));
  const units = Math.round(value / 10 ** power);
  return Number.isSafeInteger(units) ? Number(`${units}e${power}`) : value;
}

/** The values of a `Packed` for a CSV file: with no more digits than packing has kept. */
function unpackRounded(packed) {
  const step = (packed.high - packed.low) / (256 ** packed.width - 2);
  return unpack(packed).map((value) => roundedTo(value, step));
}

/** The least and greatest finite values; [0, 0] if there is none. */
function rangeOf(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) {
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  }
  return low <= high ? [low, high] : [0, 0];
}

/** A range with that share added at each end. One that holds only rounding gets a real width. */
function widened([low, high], share = 0) {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > 1e-10 * size ? share * (high - low) : size / 10 || 1;
  return [low - margin, high + margin];
}

/** JSON has null for a number that is missing or not finite. */
function format(value, digits = 6) {
  if (!Number.isFinite(value)) {
    return "–";
  }
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const plain = size === 0 || (size >= 1e-3 && size < 10 ** Math.max(digits, 6));
  return (plain ? String(rounded) : rounded.toExponential().replace("+", "")).replace(/^-/, "−");
}

function plural(count, one, many = `${one}s`) {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** A point's index, claiming no more than was verified. */
function indexText({ index, undecided }) {
  if (index === null) {
    return "not checked";
  }
  return undecided ? `undecided, at least ${index}` : String(index);
}

/** About `count` round values, as [value, label] pairs, at least `least` apart. */
function ticksBetween(low, high, count, least = 0) {
  const rough = Math.max((high - low) / count, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power * 1.4 >= rough);
  const size = Math.max(Math.abs(low), Math.abs(high), step);
  const digits = Math.min(17, Math.ceil(Math.log10(size / step)) + 2);
  const slack = 0.01;  // Of a step: values up to 0.9999 still get a tick at 1.
  const first = Math.ceil(low / step - slack);
  const length = Math.floor(high / step + slack) - first + 1;
  if (length < 2 && rough > least && count < 6) {
    return ticksBetween(low, high, count + 1, least);  // One tick gives no scale.
  }
  return Array.from({ length: length <= 2 * count + 2 ? length : 0 },
    (_, i) => [(first + i) * step, format((first + i) * step, digits)]);
}
