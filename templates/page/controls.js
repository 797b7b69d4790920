// The controls: reading them, setting them, and keeping them in the page's address.

const absent = {};

// Return the element with this id. A user's own template may lack it; then an input that is not on the page stands in.
function $(id) {
  const element = document.getElementById(id);
  if (element) return element;
  absent[id] ??= document.createElement("input");
  return absent[id];
}

const SCHEME_CONTROLS = ["n", "left", "right", "ranks", "removals"];
const CONTROLS = ["table", ...SCHEME_CONTROLS, "method", "decimals", "model", "level", "percent", "stopping", "statistic", "size", "degrees", "wanted", "given"];
const INITIAL = Object.fromEntries(CONTROLS.map((id) => [id, $(id).value]));

// Return the whole number in a control. A blank counts as 0 where that is allowed, except for the decimals.
function wholeNumber(id, name, least, most) {
  const value = Number($(id).value);
  const isBlank = $(id).value === "" && (least > 0 || id === "decimals" || $(id).validity.badInput);
  if (isBlank || !Number.isInteger(value) || value < least || value > most) {
    throw new Problem(`${name} must be a whole number from ${least} to ${most}.`);
  }
  return value;
}

// Return the percentage in a control, or null if it is blank.
function readPercent(id, name, least, most) {
  if ($(id).value === "" && !$(id).validity.badInput) return null;
  if (!(least <= +$(id).value && +$(id).value <= most)) throw new Problem(`${name} must lie from ${least} to ${most} per cent.`);
  return +$(id).value;
}

function readMethod() {
  if (!$("method").value) throw new Problem("Choose a method.");
  return { key: $("method").value, name: $("method").selectedOptions[0].text };
}

function readSize() {
  const n = wholeNumber("n", "The sample size", +$("n").min, +$("n").max);
  if (!(n in DATA.sizes)) throw new Problem(`This page has no moments for n = ${n}; choose one of the sizes named above.`);
  return n;
}

// Return the items of a list in a control. A span such as 3 - 9 is one item.
const listed = (id) => $(id).value.replace(/\s*[-–]\s*/g, "-").split(/[\s,;]+/).filter(Boolean);

// Return the scheme of the controls. Removals prevail over ranks, and ranks over the counts censored at each end.
function readScheme() {
  const n = readSize();
  if (listed("removals").length) return readRemovals(n);
  if (listed("ranks").length) return readRanks(n);
  const [left, right] = ["left", "right"].map((id) => wholeNumber(id, "A censored count", 0, n));
  if (left + right >= n) throw new Problem("Nothing is left observed; censor fewer.");
  return { n, ranks: range(left + 1, n - right) };
}

function readRanks(n) {
  const ranks = listed("ranks").flatMap((part) => {
    const [, first, last = first] = part.match(/^(\d+)(?:-(\d+))?$/) ?? [];
    if (!(1 <= +first && +first <= +last && +last <= n)) {
      throw new Problem(`Ranks must lie from 1 to ${n} and be written as in 3-9, 12; “${part}” does not.`);
    }
    return range(+first, +last);
  });
  if (new Set(ranks).size < ranks.length) throw new Problem("A rank is repeated; give each once.");
  return { n, ranks: ranks.sort((a, b) => a - b) };
}

function readRemovals(n) {
  if (!listed("removals").every((part) => /^\d{1,6}$/.test(part))) {
    throw new Problem("Give the number of units removed at each failure, as in 2, 0, 1.");
  }
  const scheme = withRemovals(listed("removals").map(Number));
  if (scheme.n !== n) throw new Problem(`These failures and removals make ${scheme.n} units, but n is ${n}.`);
  return scheme;
}

// Return the scheme with these removals. If only the last failure has any, it is an ordinary scheme.
function withRemovals(removals) {
  const scheme = { n: removals.reduce((units, gone) => units + 1 + gone, 0), ranks: range(1, removals.length) };
  return removals.slice(0, -1).some(Boolean) ? { ...scheme, removals } : scheme;
}

// Set the controls to a scheme that is complete, progressive, or censored only above.
function setScheme({ n, ranks, removals }) {
  const values = { n, left: 0, right: removals ? 0 : n - ranks.length, ranks: "", removals: removals?.join(",") ?? "" };
  for (const id of SCHEME_CONTROLS) $(id).value = values[id];
}

// Return a scheme in words, for a title.
function describe({ n, ranks, removals }) {
  if (removals) return `removals ${removals.join(", ")} from ${n}`;
  const runs = ranks.filter((i) => !ranks.includes(i - 1)).map((first) => {
    const last = ranks.find((i) => i >= first && !ranks.includes(i + 1));
    return first === last ? `${first}` : `${first}–${last}`;
  });
  return ranks.length === n ? `a complete sample of ${n}` : `ranks ${runs.join(", ")} of ${n}`;
}

// Keep the controls in the address. The table and n are always named, so that a citation does not depend on the defaults.
function writeAddress() {
  const chosen = CONTROLS.filter((id) => id === "table" || id === "n" || $(id).value !== INITIAL[id]);
  const query = new URLSearchParams(chosen.map((id) => [id, $(id).value]));
  history.replaceState(null, "", `#${query}`.replaceAll("%2C", ","));
}

// Set the controls from the address, and return whether it names a scheme.
function readAddress() {
  const query = new URLSearchParams(location.hash.slice(1));
  for (const id of CONTROLS) $(id).value = query.get(id) ?? INITIAL[id];
  return SCHEME_CONTROLS.some((id) => query.has(id));
}
