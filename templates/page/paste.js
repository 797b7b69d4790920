// From pasted text to observed values and a scheme, or else to units for the MLE. What could be misread is refused.
// A word is the text of one value, such as 12.5, 580+ or <5. A unit is { lower, upper, size }: so many values within two bounds.
// While the text is read, "~" joins the two ends of an interval, since "-" may also be a sign or a mark.

const MARKED = /^(?<before>[<>]=?)?(?<number>[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)(?<after>[-+]|uj?)?$/i; // <5, 580+, 0.5U
const NON_DETECT = /^(n[./]?d\.?|b[dq]l|blq|non-?detect|<[a-z]+)$/i; // ND, BDL, <LOD
const NO_HEADING = /^[-+.,<>~#*(]*\d|^(#?n\/?a|nan|null|[-.?*]+)$|^#/i; // a number, a missing value or a spreadsheet's error
const INTERVAL = /^[[(]?(-?[\d.,]*\d(?:e[-+]?\d+)?)~(-?[\d.,]*\d(?:e[-+]?\d+)?)[\])]?$/i; // 3~4 or (3~4]
const COUNTED = /^[^,;\t]*([,;\t]| +) *(counts?|freq|frequency|quantity|qty)$/i; // two headings, the second for counts
const THOUSANDS = /^\D*[1-9]\d{0,2}(,\d{3})+(\.\d*)?\D*$/; // 1,234
const UNIT_OF_MEASURE = /^[([][^\d<>]*[)\]]$/; // (mg/L)

// Return a problem that names the command which can fit these data.
function needsCommand(why, options = "") {
  const log = $("model").value === "lognormal" ? " --log" : "";
  const command = `tablegen estimate data.txt${options}${log}`;
  return Object.assign(new Problem(`${why} Save them as data.txt, and run:`), { command });
}

// Return a problem that carries the sample, so that a caller who has the MLE can catch it and fit that.
const needsMle = (sample) => Object.assign(needsCommand("These data need maximum likelihood."), { sample });

// Return the sorted exact values, the notes, the sample, and the scheme if marks show one. Throw `needsMle` if no scheme fits.
// `expected` is how many values the chosen scheme has, if one was chosen.
function readPaste(text, expected) {
  const { heading, lines } = splitHeading(standardLines(text));
  const notes = heading ? [`The heading is “${heading}”.`] : [];
  const countSeparator = heading.match(COUNTED)?.[1][0];
  const { words, counts } = countSeparator ? readCountedWords(lines, countSeparator) : { words: wordsOf(lines, heading, expected) };
  if (words.some((word) => word.includes(","))) notes.push("The comma is the decimal mark.");
  const units = words.map((word, k) => ({ ...boundsOf(word), size: counts ? counts[k] : 1 }));
  const sample = { notes, units };

  const values = units.filter(({ lower, upper }) => upper === lower).map(({ lower }) => lower);
  const limits = units.filter(({ upper }) => upper === Infinity).map(({ lower }) => lower);
  values.sort((a, b) => a - b);
  if (counts || values.length + limits.length < words.length) throw needsMle(sample);
  if (!limits.length) return { values, notes, sample };
  const scheme = $("stopping").value !== "fixed" && schemeOf(values, limits);
  if (!scheme) throw needsMle(sample);
  const inferred = "Type II was inferred, since each censoring time equals a failure. If the times were fixed, say so.";
  return { values, sample, scheme, notes: [...notes, inferred] };
}

// Return the lines that are not empty, with plain signs, and with no space inside a value.
function standardLines(text) {
  const standard = text
    .replace(/[−–]/g, "-")
    .replace(/[≤≦]/g, "<")
    .replace(/[≥≧]/g, ">")
    .replace(/["\u200b\ufeff]/g, "")
    .replace(/([<>]=?) +/g, "$1") // < 5
    .replace(/(\d) +(\+|uj?)(?=\s|$)/gi, "$1$2") // 580 +
    .replace(/\bnot detected\b/gi, "ND")
    .replace(/(\d)(?: +- +|-(?=[\d.])| *to *)(-?[\d.])/g, "$1~$2") // 3 - 4, 3-4, 3 to 4
    .replace(/([[(]-?[\d.]+), *(-?[\d.]+[\])])/g, "$1~$2"); // (3, 4]
  return standard.split(/[\r\n]+/).map((line) => line.trim()).filter(Boolean);
}

// Return the heading, which is "" if there is none, and the other lines. A unit on the second line belongs to the heading.
function splitHeading(lines) {
  const [first, second] = lines;
  const hasHeading = lines.length > 1 && !NO_HEADING.test(first.replace(/^\[/, "")) && !NON_DETECT.test(first);
  if (!hasHeading) return { heading: "", lines };
  if (UNIT_OF_MEASURE.test(second) && !NON_DETECT.test(second.slice(1, -1))) {
    return { heading: `${first} ${second}`, lines: lines.slice(2) };
  }
  return { heading: first, lines: lines.slice(1) };
}

// Return the words and the counts of lines that each hold a value and then its count.
function readCountedWords(lines, separator) {
  const counts = lines.map((line) => {
    const count = line.slice(line.lastIndexOf(separator) + 1).trim();
    if (!line.includes(separator) || !/^\d{1,12}$/.test(count)) {
      throw new Problem(`“${line.replace("~", " - ")}” does not end in a whole count.`);
    }
    return Number(count);
  });
  const words = wordsOf(lines.map((line) => line.slice(0, line.lastIndexOf(separator)).trim()), "", null);
  if (words.length !== counts.length) throw new Problem("Give one value and one count in each row.");
  return { words, counts };
}

// Return the bounds that one word puts on its value.
function boundsOf(word) {
  if (NON_DETECT.test(word)) {
    if ($("limit").value === "") throw new Problem(`Give the limit of “${word}”, or write each non-detect as in <0.5.`);
    return { lower: -Infinity, upper: Number($("limit").value) };
  }
  const { before = "", number, after = "" } = word.match(MARKED)?.groups ?? {};
  const ends = word.match(INTERVAL)?.slice(1);
  const [lower, upper] = (ends ?? [number, number]).map((text) => Number(text?.replace(",", ".")));
  const isBelow = /[-<u]/i.test(before + after);
  const isAbove = /[+>]/.test(before + after);
  const isDate = ends?.some((end) => /^-?0\d/.test(end)); // as 01-12, which is no interval
  if (!(Number.isFinite(upper - lower) && lower <= upper) || isDate || (isBelow && isAbove)) {
    throw new Problem(`“${word.replaceAll("~", "-")}” is not a number; write each value as in 12.5, 580+, <5 or 3 - 4.`);
  }
  return { lower: isBelow ? -Infinity : lower, upper: isAbove ? Infinity : upper };
}

// Return the words of some lines. Refuse lines that may be several columns, and commas that may mark thousands.
function wordsOf(lines, heading, expected) {
  const separator = lines.length === 1 && !/[\s;]/.test(lines[0]) ? /,/ : /,?[\s;]+|,$/;
  const rows = lines.map((line) => line.split(separator).filter(Boolean));
  const words = rows.flat();
  const withCommas = words.filter((word) => word.includes(","));
  if (withCommas.length && withCommas.every((word) => THOUSANDS.test(word))) {
    throw new Problem(`The comma in “${withCommas[0]}” may mark thousands; use a decimal point and no separators.`);
  }
  // Beside the values, a row number or a status of 0 and 1 must not be taken for more of them.
  const fields = lines.map((line) => line.split(/[\s;,]+/));
  const isNumbered = fields.every(([first], k) => Number(first) === Number(fields[0][0]) + k);
  const hasStatus = fields.every((row) => /^[01]$/.test(row.at(-1)));
  const isLabelled = fields.every((row) => row.length > 1) && (isNumbered || hasStatus);
  const isBlock = rows.some((row) => row.length > 1) && (heading || words.length !== expected || lines[0].includes("\t"));
  const isMixed = withCommas.length && (/[,;\t]/.test(heading) || words.some((word) => word.includes(".")));
  if (isMixed || (lines.length > 1 && (isBlock || isLabelled))) {
    throw new Problem("This looks like several columns. Paste one, with a decimal point, and mark censored values as in 580+.");
  }
  return words;
}

// Return the Type-II scheme in which each limit is the time of a failure, or false. See tablegen/datafiles/samples/sample.py.
function schemeOf(values, limits) {
  const removals = values.map((value, k) => (value === values[k + 1] ? 0 : limits.filter((limit) => limit === value).length));
  const scheme = withRemovals(removals);
  const hasTies = new Set(values).size < values.length;
  const explainsAllLimits = scheme.n === values.length + limits.length;
  if (values.length < 2 || !explainsAllLimits || (scheme.removals && hasTies)) return false;
  return scheme;
}
