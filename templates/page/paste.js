// From pasted text to observed values and a scheme. What could be misread is refused.

const MARKED = /^(?<before>[<>]=?)?(?<number>[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)(?<after>[-+]|uj?)?$/i;
const NON_DETECT = /^(n[./]?d\.?|b[dq]l|blq|non-?detect|<[a-z]+)$/i;
const NO_HEADING = /^[-+.,<>~#*(]*\d|^(#?n\/?a|nan|null|[-.?*]+)$|^#/i;
const THOUSANDS = /^\D*[1-9]\d{0,2}(,\d{3})+(\.\d*)?\D*$/;

function needsCommand(why, options = "") {
  const log = $("model").value === "lognormal" ? " --log" : "";
  const command = `tablegen estimate data.txt${options}${log}`;
  return Object.assign(new Problem(`${why} Save them as data.txt, and run:`), { command });
}

const needsMle = (why) => needsCommand(`${why}, so these data need maximum likelihood, which this page does not do.`);

// `expected` is how many values the chosen scheme has, if one was chosen.
function readPaste(text, expected) {
  const plain = text.replace(/[−–]/g, "-").replace(/[≤≦]/g, "<").replace(/[≥≧]/g, ">").replace(/["\u200b\ufeff]/g, "");
  const joined = plain.replace(/([<>]=?) +/g, "$1").replace(/(\d) +(\+|uj?)(?=\s|$)/gi, "$1$2");
  const lines = joined.split(/[\r\n]+/).map((line) => line.trim()).filter(Boolean);
  const notes = [];
  let heading = "";
  if (lines.length > 1 && !NO_HEADING.test(lines[0]) && !NON_DETECT.test(lines[0])) {
    heading = lines.shift();
    if (/^[([][^\d<>]*[)\]]$/.test(lines[0]) && !NON_DETECT.test(lines[0].slice(1, -1))) heading += ` ${lines.shift()}`;
    notes.push(`The heading is “${heading}”.`);
  }
  if (lines.some((line) => /^[[(]?-?[\d.,]+ ?(-|to) ?-?[\d.,]+[\])]?$/.test(line))) throw needsMle("Some values are intervals");
  const words = wordsOf(lines, heading, expected);
  if (words.some((word) => word.includes(","))) notes.push("The comma is the decimal mark.");
  const units = words.map((word) => {
    if (NON_DETECT.test(word)) throw needsCommand("Non-detects need maximum likelihood, which this page does not do.", " --limit LIMIT");
    const { before = "", number, after = "" } = word.match(MARKED)?.groups ?? {};
    const value = +number?.replace(",", ".");
    if (!Number.isFinite(value)) throw new Problem(`“${word}” is not a number; write each value as in 12.5, 580+ or <5.`);
    if (/[-<u]/i.test(before + after)) throw needsMle("Some values are below a limit");
    return { value, isAbove: Boolean(before + after) };
  });
  const [values, limits] = [false, true].map((is) => units.filter(({ isAbove }) => isAbove === is).map(({ value }) => value));
  values.sort((a, b) => a - b);
  if (!limits.length) return { values, notes };
  notes.push("Type II was inferred, since each censoring time equals a failure. If the times were fixed, use tablegen estimate with --type 1.");
  return { values, notes, scheme: schemeOf(values, limits) };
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

// As `_type_ii_scheme` in tablegen/samples/sample.py.
function schemeOf(values, limits) {
  const removals = values.map((value, k) => (value === values[k + 1] ? 0 : limits.filter((limit) => limit === value).length));
  const scheme = withRemovals(removals);
  const hasTies = new Set(values).size < values.length;
  if (values.length < 2 || scheme.n < values.length + limits.length || (scheme.removals && hasTies)) {
    throw needsMle("The units were not all censored at a failure");
  }
  return scheme;
}
