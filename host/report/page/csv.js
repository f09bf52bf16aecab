// Writes tables as CSV.
/* exported csvText, cellValue */

/** Text is quoted. A spreadsheet would run text that begins like a formula, but not after a '. */
function csvCell(value) {
  if (value === null || value === undefined) {
    return "";
  }
  if (typeof value === "number") {
    return Number.isFinite(value) ? String(value) : "";
  }
  const text = String(value).replace(/^(?=\s*[=+\-@＝＋－＠]|[\t\r\n])/, "'");
  return `"${text.replace(/"/g, "\"\"")}"`;
}

/** Excel reads a file as UTF-8 only after a byte order mark, which other programs stumble over. */
function csvText({ headings, rows }) {
  const text = [headings, ...rows].map((row) => `${Array.from(row, csvCell).join(",")}\n`).join("");
  return /[\u0080-\uffff]/.test(text) ? `\ufeff${text}` : text;
}

/** What a table's cell shows: a number as `format` wrote it, null for its dash, or else text. */
function cellValue({ textContent: text }) {
  if (/^−?(0|[1-9]\d*)(\.\d+)?(e-?\d+)?$/.test(text)) {
    return Number(text.replace("−", "-"));
  }
  return text === "–" || text === "" ? null : text;
}
