// From pasted text to observed values and a scheme, or else to units for the MLE. What could be misread is refused.

const MARKED = /^(?<before>[<>]=?)?(?<number>[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)(?<after>[-+]|uj?)?$/i;
const NON_DETECT = /^(n[./]?d\.?|b[dq]l|blq|non-?detect|<[a-z]+)$/i;
const NO_HEADING = /^[-+.,<>~#*(]*\d|^(#?n\/?a|nan|null|[-.?*]+)$|^#/i;
const INTERVAL = /^[[(]?(-?[\d.,]*\d(?:e[-+]?\d+)?)~(-?[\d.,]*\d(?:e[-+]?\d+)?)[\])]?$/i;
const COUNTED = /^[^,;\t]*([,;\t]| +) *(counts?|freq|frequency|quantity|qty)$/i;
const THOUSANDS = /^\D*[1-9]\d{0,2}(,\d{3})+(\.\d*)?\D*$/;

function needsCommand(why, options = "") {
  const log = $("model").value === "lognormal" ? " --log" : "";
  const command = `tablegen estimate data.txt${options}${log}`;
  return Object.assign(new Problem(`${why} Save them as data.txt, and run:`), { command });
}

// Whoever can fit `sample` catches this.
const needsMle = (sample) => Object.assign(needsCommand("These data need maximum likelihood."), { sample });

// `expected` is how many values the chosen scheme has, if one was chosen.
function readPaste(text, expected) {
  const plain = text.replace(/[−–]/g, "-").replace(/[≤≦]/g, "<").replace(/[≥≧]/g, ">").replace(/["\u200b\ufeff]/g, "");
  const joined = plain.replace(/([<>]=?) +/g, "$1").replace(/(\d) +(\+|uj?)(?=\s|$)/gi, "$1$2").replace(/\bnot detected\b/gi, "ND")
    .replace(/(\d)(?: +- +|-(?=[\d.])| *to *)(-?[\d.])/g, "$1~$2").replace(/([[(]-?[\d.]+), *(-?[\d.]+[\])])/g, "$1~$2");
  let lines = joined.split(/[\r\n]+/).map((line) => line.trim()).filter(Boolean);
  const notes = [];
  let heading = "";
  if (lines.length > 1 && !NO_HEADING.test(lines[0].replace(/^\[/, "")) && !NON_DETECT.test(lines[0])) {
    heading = lines.shift();
    if (/^[([][^\d<>]*[)\]]$/.test(lines[0]) && !NON_DETECT.test(lines[0].slice(1, -1))) heading += ` ${lines.shift()}`;
    notes.push(`The heading is “${heading}”.`);
  }
  const gap = heading.match(COUNTED)?.[1][0];
  const counts = gap && lines.map((line) => {
    const count = line.slice(line.lastIndexOf(gap) + 1).trim();
    if (!line.includes(gap) || !/^\d{1,12}$/.test(count)) throw new Problem(`“${line.replace("~", " - ")}” does not end in a whole count.`);
    return +count;
  });
  if (gap) lines = lines.map((line) => line.slice(0, line.lastIndexOf(gap)).trim());
  const words = wordsOf(lines, gap ? "" : heading, gap ? null : expected);
  if (gap && words.length !== counts.length) throw new Problem("Give one value and one count in each row.");
  if (words.some((word) => word.includes(","))) notes.push("The comma is the decimal mark.");
  const sample = { notes, units: words.map((word, k) => ({ ...boundsOf(word), size: gap ? counts[k] : 1 })) };
  const [values, limits] = [(unit) => unit.lower, () => Infinity].map((end) => sample.units.filter((unit) => unit.upper === end(unit)).map(({ lower }) => lower));
  values.sort((a, b) => a - b);
  if (gap || values.length + limits.length < words.length) throw needsMle(sample);
  if (!limits.length) return { values, notes, sample };
  const scheme = $("stopping").value !== "fixed" && schemeOf(values, limits);
  if (!scheme) throw needsMle(sample);
  return { values, sample, scheme, notes: [...notes, "Type II was inferred, since each censoring time equals a failure. If the times were fixed, say so."] };
}

function boundsOf(word) {
  if (NON_DETECT.test(word)) {
    if ($("limit").value === "") throw new Problem(`Give the limit of “${word}”, or write each non-detect as in <0.5.`);
    return { lower: -Infinity, upper: +$("limit").value };
  }
  const [{ before = "", number, after = "" }, ends] = [word.match(MARKED)?.groups ?? {}, word.match(INTERVAL)?.slice(1)];
  const [lower, upper] = (ends ?? [number, number]).map((text) => +text?.replace(",", "."));
  const [isBelow, isAbove] = [/[-<u]/i, /[+>]/].map((mark) => mark.test(before + after));
  // A date is no interval.
  if (!(Number.isFinite(upper - lower) && lower <= upper) || ends?.some((end) => /^-?0\d/.test(end)) || (isBelow && isAbove)) {
    throw new Problem(`“${word.replaceAll("~", "-")}” is not a number; write each value as in 12.5, 580+, <5 or 3 - 4.`);
  }
  return { lower: isBelow ? -Infinity : lower, upper: isAbove ? Infinity : upper };
}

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
  const isLabelled = fields.every((row) => row.length > 1) && (
    fields.every(([first], k) => +first === +fields[0][0] + k) || fields.every((row) => /^[01]$/.test(row.at(-1)))
  );
  const isBlock = rows.some((row) => row.length > 1) && (heading || words.length !== expected || lines[0].includes("\t"));
  const isMixed = withCommas.length && (/[,;\t]/.test(heading) || words.some((word) => word.includes(".")));
  if (isMixed || (lines.length > 1 && (isBlock || isLabelled))) {
    throw new Problem("This looks like several columns. Paste one, with a decimal point, and mark censored values as in 580+.");
  }
  return words;
}

// As `_type_ii_scheme` in tablegen/datafiles/samples/sample.py.
function schemeOf(values, limits) {
  const removals = values.map((value, k) => (value === values[k + 1] ? 0 : limits.filter((limit) => limit === value).length));
  const scheme = withRemovals(removals);
  const hasTies = new Set(values).size < values.length;
  return values.length > 1 && scheme.n === values.length + limits.length && !(scheme.removals && hasTies) && scheme;
}
