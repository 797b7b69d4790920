// The tables that the page can show. Each is made from a scheme, and has the form that page/formats.js describes.
// Until `withFigures` rounds them, its cells may be balls.

const MOST_COVARIANCE_RANKS = 150; // the cells grow as its square, and more would stall the page

const square = (x) => x.times(x);
const quadratic = (V, w) => Ball.dot(V.map((row) => Ball.dot(row, w)), w);
const IN_SQUARES = () => `in units of ${math("sigma_squared")}`;

function coefficientsTable(scheme) {
  const method = readMethod();
  const solution = solve(scheme, method.key);
  const foot = [["Var", solution.varMu, solution.varSigma], ["Cov", solution.cov, ""]];
  return {
    title: `${method.name}: coefficients for ${describe(scheme)}`,
    columns: [["i", "i"], ["mu", "mu_hat"], ["sigma", "sigma_hat"]],
    rows: scheme.ranks.map((i, k) => [i, solution.mu[k], solution.sigma[k]]),
    foot: solution.bias ? [...foot, ["Bias", ...solution.bias]] : foot,
    note: `Var and Cov are ${IN_SQUARES()}${solution.bias ? `, and Bias in units of ${math("sigma")}` : ""}.`,
    solution,
  };
}

function meansTable(scheme) {
  const rows = momentsOf(scheme).means.y.map((mean, k) => [scheme.ranks[k], mean]);
  return { title: `Means for ${describe(scheme)}`, columns: [["i", "i"], ["mean", "mean"]], rows };
}

// Return the covariances. A triangle is shown, but a list is copied, since it fits any page and any program.
function covariancesTable(scheme) {
  const [{ V }, { ranks }] = [momentsOf(scheme), scheme];
  if (ranks.length > MOST_COVARIANCE_RANKS) throw new Problem("That is too many covariances to show at once; choose fewer ranks.");
  const list = ranks.flatMap((i, a) => ranks.slice(a).map((j, b) => [i, j, V[a][a + b]]));
  return {
    title: `Covariances for ${describe(scheme)}`,
    columns: [["i \\ j"], ...ranks.map((j) => [j])],
    rows: ranks.map((i, a) => [i, ...V[a].map((cell, b) => (b < a ? "" : cell))]),
    copied: { columns: [["i", "i"], ["j", "j"], ["covariance", "covariance"]], stubs: 2, rows: list },
  };
}

// Return each method's efficiency. Dixon's Winsorized mean is added if both ends are censored alike, with no gap between.
function efficienciesTable(scheme) {
  const precision = (method) => {
    const { varMu, varSigma, cov, bias: [a, b] = [ZERO, ZERO] } = solve(scheme, method);
    const [mu, sigma] = [varMu.plus(square(a)), varSigma.plus(square(b))];
    return [mu, sigma, mu.times(sigma).minus(square(cov.plus(a.times(b))))];
  };
  const [, ...rivals] = $("method").options; // the first is the BLUE
  const best = precision("blue");
  const rows = rivals.map(({ value, text }) => [text, ...precision(value).map((own, k) => best[k].over(own))]);
  const { n, ranks } = scheme;
  if (isSymmetric(scheme) && ranks.at(-1) - ranks[0] < ranks.length) {
    const weights = ranks.map((i) => Ball.fraction(i === ranks[0] || i === ranks.at(-1) ? ranks[0] : 1, n));
    rows.push(["Dixon", best[0].over(quadratic(momentsOf(scheme).V, weights)), "", ""]);
  }
  return {
    title: `Efficiencies relative to the BLUE for ${describe(scheme)}`,
    columns: [["method"], ["mu", "mu_hat"], ["sigma", "sigma_hat"], ["joint", "joint"]],
    rows,
    note: `Each is the BLUE’s variance over the method’s mean square error; ${math("joint")} is the ratio of the determinants.`,
  };
}

function shapiroWilkTable(scheme) {
  const { means, V } = momentsOf(scheme);
  const [weights] = overCovariance(scheme.n, V, [means.y]);
  const length = Ball.dot(weights, weights).sqrt();
  return {
    title: `Shapiro–Wilk coefficients for n = ${scheme.n}`,
    columns: [["i", "i"], ["coefficient"]],
    rows: weights.map((weight, k) => [k + 1, weight.over(length)]),
    note: "These are exact. The critical values of 1965 belong to the approximate coefficients printed with them.",
  };
}

// Return the mean and variance of each usual statistic that n allows, as in tablegen/certified/derived/statistics.py.
function namedStatistics(scheme) {
  const [{ n, ranks }, { means, V }] = [scheme, momentsOf(scheme)];
  // Each of these gives a weight for the rank i. A position between two ranks is shared by them.
  const at = (position, weight) => (i) => weight * Math.max(0, 1 - Math.abs(i - position));
  const ends = (position, low) => (i) => at(position, low)(i) + at(n + 1 - position, Math.abs(low))(i);
  const inner = (i) => (1 < i && i < n ? 1 : 0);
  const all = [ // the name, what it estimates, its weights, their divisor, and the least n
    ["maximum", null, at(n, 1)],
    ["median", "mu", at((n + 1) / 2, 1)],
    ["midrange", "mu", ends(1, 0.5)],
    ["range", "sigma", ends(1, -1)],
    ["quasi-range-1", "sigma", ends(2, -1), 1, 4],
    ["interquartile-range", "sigma", ends(1 + (n - 1) / 4, -1)],
    ["trimmed-1", "mu", inner, n - 2, 3],
    ["winsorized-1", "mu", (i) => inner(i) + ends(2, 1)(i), n, 3],
  ];
  return all.filter(([, , , , least = 2]) => n >= least).map(([name, estimates, weight, divisor = 1]) => {
    const w = ranks.map((i) => Ball.near(weight(i)).over(Ball.whole(divisor)));
    const variance = n === 2 && estimates === "mu" ? Ball.fraction(1, 2) : quadratic(V, w);
    return { name, estimates, mean: Ball.dot(w, means.y), variance };
  });
}

const relativeVarianceOfS = (n) => ONE.over(square(storedFor(n).c4[0])).minus(ONE);

function statisticsTable(scheme) {
  const rows = namedStatistics(scheme).map(({ name, estimates, mean, variance }) => {
    if (!estimates) return [name, mean, variance, "", ""];
    const best = estimates === "mu" ? Ball.fraction(1, scheme.n) : relativeVarianceOfS(scheme.n).times(square(mean));
    return [name, mean, variance, estimates === "mu" ? ONE : ONE.over(mean), best.over(variance)];
  });
  return {
    title: `Linear statistics for n = ${scheme.n}`,
    columns: [["statistic"], ["mean"], ["variance"], ["factor"], ["efficiency"]],
    rows,
    note: `The factor makes a statistic unbiased for ${math("mu")} or ${math("sigma")}. Its efficiency is then against the sample
      mean, or the unbiased sample standard deviation. A 1 after a name is the value set aside at each end.`,
  };
}

// Return the factors for control charts, as in tablegen/certified/derived/control_charts.py.
function controlChartsTable(scheme) {
  const [{ n }, THREE] = [scheme, Ball.whole(3)];
  const [median, spread] = ["median", "range"].map((wanted) => namedStatistics(scheme).find(({ name }) => name === wanted));
  const [d2, d3, [c4], root] = [spread.mean, spread.variance.sqrt(), storedFor(n).c4, Ball.whole(n).sqrt()];
  const [s, r] = [relativeVarianceOfS(n).sqrt(), d3.over(d2)].map((ratio) => THREE.times(ratio));
  const [B3, D3] = [s, r].map((ratio) => (ratio.value < 1 ? ONE.minus(ratio) : ZERO));
  const factors = {
    d2, d3, c4, A2: THREE.over(d2.times(root)), A3: THREE.over(c4.times(root)), B3, B4: ONE.plus(s),
    D1: d2.times(D3), D2: d2.plus(THREE.times(d3)), D3, D4: ONE.plus(r),
    A2_median: THREE.times(median.variance.sqrt()).over(d2), d2_star: square(d2).plus(spread.variance).sqrt(),
  };
  return {
    title: `Factors for three-sigma control charts with subgroups of ${n}`,
    columns: [["factor"], ["value"]],
    rows: Object.entries(factors),
    note: `${math("A2_median")} is for a chart of medians, and ${math("d2_star")} for a single subgroup.`,
  };
}

const TABLES = {
  coefficients: { make: coefficientsTable, isCensored: true },
  means: { make: meansTable, isCensored: true },
  covariances: { make: covariancesTable, isCensored: true },
  efficiencies: { make: efficienciesTable, isCensored: true },
  "shapiro-wilk": { make: shapiroWilkTable },
  "control-charts": { make: controlChartsTable },
  statistics: { make: statisticsTable },
};

// Return a table with its balls rounded to text. Its `copied` is the version for the clipboard.
function withFigures({ rows, foot = [], stubs = 1, copied, ...rest }, decimals) {
  const figures = (some) => some.map((row) => row.map((cell) => (cell instanceof Ball ? cell.rounded(decimals) : `${cell}`)));
  const table = { ...rest, stubs, rows: figures(rows), foot: figures(foot) };
  return { ...table, copied: copied ? withFigures({ ...rest, ...copied }, decimals) : table };
}
