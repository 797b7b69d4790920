// Critical values and p-values of the studentized range and of Dixon's ratios: docs/points.md.
// The handbooks' points come from the store, and are certified. Any other is integrated here in floating point.

// Return the log of the chance that the range of n values is over w, or with `isLower` under it. The largest value is z.
function logRangeTail(n, w, isLower) {
  if (w > 80) return isLower ? 0 : (-w * w) / 4;
  const others = (z) => {
    if (isLower) return (n - 1) * logBetween(z - w, w);
    const below = logAbove(-z);
    const far = logAbove(w - z) - below;
    return (n - 1) * below + (far < -50 ? Math.log(n - 1) + far : Math.log(-Math.expm1((n - 1) * Math.log1p(-Math.exp(far)))));
  };
  return Math.log(n) + logIntegral((z) => logPdf(z) + others(z), -9, 10 + w / 2);
}

// Return the same for the studentized range q. The integral is over t, which is sqrt(df) log(s / sigma).
function logStudentizedTail(n, df, q, isLower) {
  if (df > 1e13) return logRangeTail(n, q, isLower);
  const density = (t) => {
    const u = t / Math.sqrt(df);
    if (Math.abs(u) < 1e-4) return -t * t * (1 + (2 * u) / 3 + (u * u) / 3); // a series, where the formula would cancel
    return df * (u - Math.expm1(2 * u) / 2);
  };
  const joint = (t) => density(t) + logRangeTail(n, q * Math.exp(t / Math.sqrt(df)), isLower);
  return logIntegral(joint, -80 - Math.min(Math.sqrt(df) * Math.log1p(q), 500), 30) - logIntegral(density, -80, 30);
}

// Return the log of the chance that Dixon's ratio r_jk is over c.
// Given X_(1+k) = a and X_n = a + v, that is so if fewer than j of the m values between lie in the top c v.
function logDixonTail(n, j, k, c) {
  const m = n - k - 2;
  const constant = total(range(n - k - 1, n), (x) => Math.log(x)) - (k === 2 ? Math.LN2 : 0);
  const joint = (a, v) => {
    const lower = logBetween(a, (1 - c) * v);
    const inside = j === 1 ? m * lower : (m - 1) * lower + logBetween(a, v) + Math.log(m - (m - 1) * Math.exp(lower - logBetween(a, v)));
    return (k ? k * logAbove(-a) : 0) + logPdf(a) + logPdf(a + v) + inside;
  };
  return constant + logIntegral((x) => x + logIntegral((a) => joint(a, Math.exp(x)), -12, 9), -25, 4);
}

// Return the chosen statistic: its `name`, its key `grid` among the stored points, its largest value `most`, and `logTail`.
// `at(y)` gives the statistic from a scale y on which its tails are nearly straight.
function readDistribution() {
  const [, j, k] = $("statistic").value.match(/^r([12])([012])$/)?.map(Number) ?? [];
  const isDixon = Boolean(j);
  $("degrees").disabled = isDixon;
  if (isDixon) {
    const n = wholeNumber("size", "The sample size", j + k + 2, 1000);
    const logTail = (c, isLower) => (isLower ? Math.log(-Math.expm1(Math.min(logDixonTail(n, j, k, c), 0))) : logDixonTail(n, j, k, c));
    return { name: `Dixon’s r${j}${k} for n = ${n}`, grid: `dixon/r${j}${k} ${n}`, most: 1, at: (y) => 1 / (1 + Math.exp(1 - y)), logTail };
  }
  if ($("statistic").value !== "range") throw new Problem("Choose a statistic.");
  const n = wholeNumber("size", "The number of values", 2, 100000);
  const df = /^(inf.*|∞|)$/i.test($("degrees").value.trim()) ? Infinity : Number($("degrees").value);
  if (!(df >= 1)) throw new Problem("The degrees of freedom must be a number from 1, such as 7.5, or inf.");
  return {
    name: df < Infinity ? `The studentized range of ${n} values with ${df} degrees of freedom` : `The range of ${n} values`,
    grid: df < Infinity ? `studentized-range ${n} ${df}` : `range ${n}`,
    most: 1e15,
    at: (y) => 4 * Math.exp(y),
    logTail: (q, isLower) => logStudentizedTail(n, df, q, isLower),
  };
}

// Return the p-value or the critical value that is asked for, as a sentence in HTML.
function pointInWords() {
  const { name, grid, most, at, logTail } = readDistribution();
  const given = $("given").value === "" ? NaN : Number($("given").value);
  const rough = "It is computed in floating point, and is not certified.";
  if ($("wanted").value === "p-value") {
    if (!(given >= 0 && given <= most)) throw new Problem(`The statistic must lie from 0 to ${tickText(most)}.`);
    const p = given ? Math.min(Math.exp(logTail(given, false)), 1) : 1;
    let shown = p > 1e-300 ? p.toPrecision(7) : "under 1e-300";
    if (given === 1 && most === 1) shown = "0"; // a ratio is never over 1
    return `${name} is over ${given} with the chance <strong>${shown}</strong>. ${rough}`;
  }
  if (!(given >= 0.01 && given <= 99.999999)) throw new Problem("The per cent below must lie from 0.01 to 99.999999.");
  const sentence = (point) => `${name} is under <strong>${point}</strong> with the chance ${given}%.`;
  const stored = DATA.points[grid]?.[given];
  if (stored) return `${sentence(stored)} It is certified: correctly rounded to ${stored.split(".")[1].length} decimals.`;
  const excess = (y) => (given < 50 ? logTail(at(y), true) - Math.log(given / 100) : Math.log((100 - given) / 100) - logTail(at(y), false));
  return `${sentence(at(risingRoot(excess, 0.5, 40)).toPrecision(7))} ${rough}`;
}

function showPoint() {
  $("point").textContent = "";
  $("given-name").textContent = $("wanted").value === "p-value" ? "Observed statistic" : "Per cent below";
  attempt("point-problem", () => {
    $("point").innerHTML = pointInWords();
  });
}
