// The linear estimators, formula for formula as in tablegen/certified/derived/linear.py.
// A scheme says which units of a sample are observed; page/moments.js defines it. All numbers here are balls.

// include page/normal.js
// include page/moments.js

// Return the coefficients `mu` and `sigma` of a method, with their variances and covariance in units of sigma^2.
// Each method chooses two rows of weights W. With the design A = (1, y), the coefficients are (W A)^-1 W.
function solve(scheme, method) {
  const { n, ranks } = scheme;
  if (ranks.length < 2) throw new Problem("At least two observations are needed; censor fewer.");
  const { means, quantiles, V } = momentsOf(scheme);
  const points = method === "ban-quantile" ? quantiles : means;
  // Measuring from a middle point keeps the determinant from cancelling.
  const origin = Ball.near(points.y[ranks.length >> 1].value);
  const design = [ranks.map(() => ONE), points.y.map((y) => y.minus(origin))];

  let weights = design;
  if (method === "blue") weights = overCovariance(n, V, design);
  else if (method !== "gupta") weights = scoreSlopes(scheme, points);

  const [[a, b], [c, d]] = weights.map((row) => design.map((column) => Ball.dot(row, column)));
  const determinant = a.times(d).minus(b.times(c));
  const inverse = [[d.plus(origin.times(c)), b.plus(origin.times(a)).negated()], [c.negated(), a]];
  const [mu, sigma] = inverse.map((row) => ranks.map((_, k) => Ball.dot(row, [weights[0][k], weights[1][k]]).over(determinant)));
  const [muV, sigmaV] = [mu, sigma].map((row) => V.map((column) => Ball.dot(row, column)));
  const solution = { mu, sigma, varMu: Ball.dot(muV, mu), varSigma: Ball.dot(sigmaV, sigma), cov: Ball.dot(muV, sigma) };
  if (method === "ban-quantile") solution.bias = [Ball.dot(mu, means.y), Ball.dot(sigma, means.y).minus(ONE)];

  // Some results are known fractions. A ball around a tie could not be rounded, but a fraction can.
  const k = ranks.length;
  if (isSymmetric(scheme)) {
    if (k === 2 || k === n || method === "gupta") mu.fill(Ball.fraction(1, k));
    if (k === n) solution.varMu = Ball.fraction(1, n);
  } else if (k === 2 && scheme.removals?.[1] === 0 && method !== "ban-quantile") {
    mu.splice(0, 2, Ball.fraction(1, n), Ball.fraction(n - 1, n));
  }
  return solution;
}

// Return the weights of the BAN methods: the slopes of the two likelihood equations at the points y.
function scoreSlopes(scheme, { y, pdf, cdf }) {
  const slopes = [y.map(() => ONE), y.map((value) => value.plus(value))];
  const end = (k) => (k in y ? [y[k], pdf[k], cdf[k]] : [ZERO, ZERO, k < 0 ? ZERO : ONE]);
  for (const [lower, upper, size] of gaps(scheme)) {
    const [[a, fa, Fa], [b, fb, Fb]] = [end(lower), end(upper)];
    const mass = Fb.minus(Fa);
    const first = fa.minus(fb).over(mass);
    const second = a.times(fa).minus(b.times(fb)).over(mass);
    for (const [k, at, density] of [[lower, a, fa.negated()], [upper, b, fb]]) {
      if (!(k in y)) continue;
      const share = Ball.whole(size).times(density).over(mass);
      slopes[0][k] = slopes[0][k].plus(share.times(at.minus(first)));
      slopes[1][k] = slopes[1][k].plus(share.times(at.times(at).minus(ONE).minus(second)));
    }
  }
  return slopes;
}

// Return rows V^-1. A float solution is refined, and its error is at most the residual times |V^-1| <= 2 (n+1) (n+2) / pi.
// A progressive V is at least a mixture of parts of the ordinary one, so the bound holds for it too.
function overCovariance(n, V, rows) {
  const roughSolve = cholesky(V.map((row) => row.map((cell) => cell.value)));
  return rows.map((row) => {
    let x = row.map(() => ZERO);
    let residual = row;
    for (let step = 0; step < 4; step++) {
      x = roughSolve(residual.map((r) => r.value)).map((change, k) => x[k].plus(Ball.near(change)));
      residual = V.map((column, k) => row[k].minus(Ball.dot(x, column)));
    }
    const norm = Math.hypot(...residual.map((r) => Math.abs(r.value) / UNIT + r.radius));
    return x.map((entry) => new Ball(entry.mid, (norm * 2 * (n + 1) * (n + 2)) / Math.PI));
  });
}

// Factor a matrix in place, and return a function that solves with it.
function cholesky(L) {
  const size = L.length;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = L[i][j];
      for (let k = 0; k < j; k++) rest -= L[i][k] * L[j][k];
      L[i][j] = i === j ? Math.sqrt(rest) : rest / L[j][j];
    }
  }
  return (x) => {
    for (let i = 0; i < size; i++) {
      for (let k = 0; k < i; k++) x[i] -= L[i][k] * x[k];
      x[i] /= L[i][i];
    }
    for (let i = size - 1; i >= 0; i--) {
      for (let k = i + 1; k < size; k++) x[i] -= L[k][i] * x[k];
      x[i] /= L[i][i];
    }
    return x;
  };
}
