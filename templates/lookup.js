// The look-up page: read the controls, and show the table, the estimates and the plot.

const SYMBOLS = JSON.parse(document.getElementById("symbols").textContent);
const MAX_ROWS = 6000;
const $ = (id) => document.getElementById(id);
const math = (name) => `<math>${SYMBOLS.mathml[name]}</math>`;
const range = (first, last) => Array.from({ length: Math.max(0, last - first + 1) }, (_, k) => first + k);

let current = null; // the table on show

// Input

function wholeNumber(id, name, least, most) {
  const value = Number($(id).value);
  const isBlank = $(id).value === "" && (least > 0 || id === "decimals" || $(id).validity.badInput);
  if (isBlank || !Number.isInteger(value) || value < least || value > most) {
    throw new Problem(`${name} must be a whole number from ${least} to ${most}.`);
  }
  return value;
}

function readRanks(n) {
  if (!$("ranks").value.trim()) {
    const [left, right] = ["left", "right"].map((id) => wholeNumber(id, "A censored count", 0, n));
    return range(left + 1, n - right);
  }
  const ranks = $("ranks").value.replace(/\s*[-–]\s*/g, "-").split(/[\s,;]+/).filter(Boolean).flatMap((part) => {
    const [, first, last = first] = part.match(/^(\d+)(?:-(\d+))?$/) ?? [];
    if (!(1 <= +first && +first <= +last && +last <= n)) {
      throw new Problem(`Ranks must lie from 1 to ${n} and be written as in 3-9, 12; “${part}” does not.`);
    }
    return range(+first, +last);
  });
  if (new Set(ranks).size < ranks.length) throw new Problem("A rank is repeated; give each once.");
  return ranks.sort((a, b) => a - b);
}

// Commas may separate the values or mark their decimals; the number of values expected tells which.
function readValues(expected) {
  const words = $("values").value.replace(/[−–]/g, "-").split(/[\s;]+/).map((word) => word.replace(/^,|,$/g, "")).filter(Boolean);
  const marksDecimals = words.length === expected && words.some((word) => word.includes(","));
  const isThousands = (word) => /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(word);
  if (marksDecimals && words.some(isThousands) && words.every((word) => isThousands(word) || !word.includes(","))) {
    throw new Problem(`The comma in “${words.find(isThousands)}” may mark thousands; use a decimal point and no separators.`);
  }
  const doubtful = words.find((word) => word.includes(",") && (isThousands(word) || !word.includes(".")));
  if (!marksDecimals && words.length > 1 && doubtful) {
    throw new Problem(`This scheme has ${expected} observed values, not ${words.length}; if “${doubtful}” is several, part them with spaces.`);
  }
  const texts = marksDecimals ? words : words.flatMap((word) => word.split(","));
  const values = texts.map((text) => {
    const plain = text.replace(",", ".");
    if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) || !Number.isFinite(+plain)) {
      throw new Problem(`“${text}” is not a number; paste only the observed values.`);
    }
    return +plain;
  });
  if (values.length && values.length !== expected) throw new Problem(`This scheme has ${expected} observed values, not ${values.length}.`);
  return values.sort((a, b) => a - b);
}

// Tables: columns are [key, symbol], and the first `stubs` of them name the row.

function describe(n, ranks) {
  const runs = ranks.filter((i) => !ranks.includes(i - 1)).map((first) => {
    const last = ranks.find((i) => i >= first && !ranks.includes(i + 1));
    return first === last ? `${first}` : `${first}–${last}`;
  });
  return ranks.length === n ? `a complete sample of ${n}` : `ranks ${runs.join(", ")} of ${n}`;
}

function momentsTable(kind, n, ranks, decimals) {
  const { means, V } = momentsOf(n, ranks);
  if (kind === "means") {
    const rows = ranks.map((i, k) => [i, means.y[k].rounded(decimals)]);
    return { title: `Means for ${describe(n, ranks)}`, columns: [["i", "i"], ["mean", "mean"]], stubs: 1, rows, foot: [] };
  }
  if (ranks.length ** 2 / 2 > MAX_ROWS) throw new Problem("That is too many covariances to show at once; choose fewer ranks.");
  const rows = ranks.flatMap((i, a) => ranks.slice(a).map((j, b) => [i, j, V[a][a + b].rounded(decimals)]));
  const columns = [["i", "i"], ["j", "j"], ["covariance", "covariance"]];
  return { title: `Covariances for ${describe(n, ranks)}`, columns, stubs: 2, rows, foot: [] };
}

function coefficientsTable(n, ranks, decimals) {
  if (ranks.length < 2) throw new Problem("At least two observations are needed; censor fewer.");
  const solution = solve(n, ranks, $("method").value);
  const row = (label, ...balls) => [label, ...balls.map((ball) => ball?.rounded(decimals) ?? "")];
  const foot = [row("Var", solution.varMu, solution.varSigma), row("Cov", solution.cov, null)];
  if (solution.bias) foot.push(row("Bias", ...solution.bias));
  return {
    title: `${$("method").selectedOptions[0].text}: coefficients for ${describe(n, ranks)}`,
    columns: [["i", "i"], ["mu", "mu_hat"], ["sigma", "sigma_hat"]],
    stubs: 1,
    rows: ranks.map((i, k) => row(i, solution.mu[k], solution.sigma[k])),
    foot,
    note: `Var and Cov are in units of ${math("sigma_squared")}${solution.bias ? `, and Bias in units of ${math("sigma")}` : ""}.`,
    ranks,
    n,
    solution,
  };
}

function inFives(text, gap) {
  return text.replace(/\.(\d{7,})$/, (_, digits) => "." + digits.match(/\d{1,5}/g).join(gap));
}

function asHtml({ title, columns, stubs, rows, foot, note }) {
  const cell = (text, k) => (k < stubs ? `<th scope="row">${text}</th>` : `<td>${inFives(text.replaceAll("-", "−"), "<i></i>")}</td>`);
  const lines = (some) => some.map((row) => `<tr>${row.map(cell).join("")}</tr>`).join("");
  const headings = columns.map(([key, symbol]) => `<th scope="col">${symbol ? math(symbol) : key}</th>`).join("");
  return `<div class="scroll" tabindex="0" role="region" aria-label="${title}"><table><caption>${title}</caption>
    <thead><tr>${headings}</tr></thead><tbody>${lines(rows)}</tbody><tfoot>${lines(foot)}</tfoot></table></div>
    <p class="notes">${note ?? ""}</p>`;
}

function asCsv({ columns, rows }) {
  return [columns.map(([key]) => key), ...rows].map((row) => row.join(",") + "\n").join("");
}

function asLatex({ title, columns, stubs, rows, foot }) {
  const line = (row) => row.map((text, k) => (k < stubs || !text ? text : `$${inFives(text, "\\,")}$`)).join(" & ") + " \\\\";
  return [
    `% ${title.replaceAll("–", "-")}. Needs \\usepackage{booktabs}.`,
    `\\begin{tabular}{@{}${"r".repeat(columns.length)}@{}}`,
    "\\toprule",
    columns.map(([, symbol]) => `$${SYMBOLS.latex[symbol]}$`).join(" & ") + " \\\\",
    "\\midrule",
    ...rows.map(line),
    ...(foot.length ? ["\\addlinespace", ...foot.map(line)] : []),
    "\\bottomrule",
    "\\end{tabular}\n",
  ].join("\n");
}

// Estimates and the plot

function estimatesTable({ solution }, values) {
  if (values[0] === values.at(-1)) throw new Problem("All the values are equal, so there is no estimate of the spread.");
  const weighted = (balls) => balls.reduce((sum, ball, k) => sum + ball.value * (values[k] - values[0]), 0);
  const [mu, sigma] = [values[0] + weighted(solution.mu), weighted(solution.sigma)];
  if (!(sigma > 0)) throw new Problem("This method gives no positive estimate of the spread; try the BLUE.");
  const places = 5 - Math.floor(Math.log10(sigma));
  const figure = (x) => {
    const digits = Math.min(15, Math.max(1, places + 1 + Math.floor(Math.log10(Math.abs(x)))));
    return places >= 0 && places <= 12 && digits < 15 ? (+x.toFixed(places)).toFixed(places) : x.toPrecision(digits);
  };
  const row = (symbol, estimate, variance) => [math(symbol), figure(estimate), figure(sigma * Math.sqrt(variance.value))];
  const rows = [row("mu", mu, solution.varMu), row("sigma", sigma, solution.varSigma)];
  return { title: "Estimates from your values", columns: [["Parameter"], ["Estimate"], ["Standard error"]], stubs: 1, rows, foot: [] };
}

function plot({ n, ranks, solution }) {
  const weights = [0, ...solution.mu.map((ball) => ball.value), ...solution.sigma.map((ball) => ball.value)];
  const stepFor = (span) => [1, 2, 5, 10].map((k) => k * 10 ** Math.floor(Math.log10(span / 6))).find((step) => step >= span / 6);
  const step = stepFor(Math.max(...weights) - Math.min(...weights));
  const [low, high] = [Math.floor(Math.min(...weights) / step), Math.ceil(Math.max(...weights) / step)];
  const x = (rank) => 62 + (400 * (rank - 1)) / (n - 1);
  const y = (weight) => 236 - (206 * (weight / step - low)) / (high - low);
  const size = n > 40 ? 2 : 3.5;
  const dot = (cx, cy, r = size) => `<circle class="mu" cx="${cx}" cy="${cy}" r="${r}"/>`;
  const square = (cx, cy, r = size) => `<rect class="sigma" x="${cx - r}" y="${cy - r}" width="${2 * r}" height="${2 * r}"/>`;
  const label = (cx, cy, text, anchor = "middle") => `<text x="${cx}" y="${cy}" text-anchor="${anchor}">${text}</text>`;
  const every = Math.ceil(stepFor(n / 2));
  $("plot").innerHTML = [
    ...range(low, high).map((k) => `<line class="${k ? "" : "zero"}" x1="52" x2="472" y1="${y(k * step)}" y2="${y(k * step)}"/>`),
    ...range(low, high).map((k) => label(46, y(k * step) + 4, `${+(k * step).toPrecision(3)}`.replace("-", "−"), "end")),
    ...range(1, n).filter((i) => i % every === 0 || i === 1).map((i) => label(x(i), 256, i)),
    label(262, 275, "rank"),
    ...ranks.map((i, k) => square(x(i), y(solution.sigma[k].value)) + dot(x(i), y(solution.mu[k].value))),
    dot(190, 10, 4) + label(200, 14, "for μ", "start") + square(280, 10, 4) + label(290, 14, "for σ", "start"),
  ].join("");
}

// Events

function attempt(problemId, action) {
  $(problemId).textContent = "";
  try {
    action();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    $(problemId).textContent = error.message;
  }
}

function showEstimates() {
  $("estimates").innerHTML = "";
  attempt("values-problem", () => {
    const values = current?.solution ? readValues(current.ranks.length) : [];
    if (values.length) $("estimates").innerHTML = asHtml(estimatesTable(current, values));
  });
}

function showTable() {
  const kind = $("table").value;
  $("left").disabled = $("right").disabled = Boolean($("ranks").value.trim());
  $("method").disabled = kind !== "coefficients";
  $("result").innerHTML = $("copied").textContent = "";
  current = null;
  attempt("problem", () => {
    const n = wholeNumber("n", "The sample size", +$("n").min, +$("n").max);
    if (!(n in DATA.sizes)) throw new Problem(`This page has no moments for n = ${n}; choose one of the sizes named above.`);
    const [ranks, decimals] = [readRanks(n), wholeNumber("decimals", "Decimals", 0, +$("decimals").max)];
    if (!ranks.length) throw new Problem("Nothing is left observed; censor fewer.");
    current = kind === "coefficients" ? coefficientsTable(n, ranks, decimals) : momentsTable(kind, n, ranks, decimals);
    $("result").innerHTML = asHtml(current);
    $("values-hint").textContent = `Paste the ${ranks.length} observed values in any order, separated by spaces, commas or new lines.`;
    if (current.solution) plot(current);
  });
  $("answer").hidden = !current;
  $("estimation").hidden = !current?.solution;
  showEstimates();
}

async function copy(text) {
  let copied = true;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // Some browsers keep the clipboard interface from a page that was opened from a file.
    const onCopy = (event) => {
      event.clipboardData.setData("text/plain", text);
      event.preventDefault();
    };
    document.addEventListener("copy", onCopy, { once: true });
    copied = document.execCommand("copy");
  }
  $("copied").textContent = copied ? "Copied." : "The browser refused to copy; select the table instead.";
}

$("controls").addEventListener("input", showTable);
$("controls").addEventListener("submit", (event) => event.preventDefault());
$("values").addEventListener("input", showEstimates);
$("copy-csv").addEventListener("click", () => copy(asCsv(current)));
$("copy-latex").addEventListener("click", () => copy(asLatex(current)));
showTable();
