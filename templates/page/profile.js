// Limits from the likelihood of a Type-I sample, as in tablegen/fitting/inference/profile.py and textbook.py.
// Each function gives { percentile(z, p), sigma(p), mean(c, p), words }; the mean is mu + c sigma^2.

const [NEAREST, MOST_CORRECTION, WIDEST_LOG, FLAT] = [0.05, 1.25, 30, 1e5];
const clamp = (x, most) => Math.min(Math.max(x, -most), most);
const cross = ([a, b], [c, d]) => a * d - b * c;
const information = (terms) => [[terms[3], terms[4]], [terms[4], terms[5]]];
const timesVector = (matrix, [a, b]) => matrix.map(([x, y]) => x * a + y * b);

// Skovgaard's covariances of the scores, summed over the sample's own units.
function covariancesOfScores(fit, top) {
  const { observed, mean, squares, censored } = fit.data;
  const spread = Math.max(Math.sqrt(squares / Math.max(observed, 1)), 0.01 * fit.sigma);
  const sizes = [observed / 6, (4 * observed) / 6, observed / 6, ...censored.map(({ size }) => size)];
  const [here, there] = [fit, top].map(({ mu, sigma }) => [
    ...[-1, 0, 1].map((k) => (mean - mu + k * Math.sqrt(3) * spread) / sigma).map((z) => [-Math.log(sigma) - (z * z) / 2, z, 1 - z * z]),
    ...censored.map((unit) => censoredTerms(unit, mu, sigma)),
  ]);
  const centres = [1, 2].map((j) => total(here, (terms, k) => sizes[k] * terms[j]) / fit.n);
  const withScores = (f) => [1, 2].map((j) => total(here, (terms, k) => sizes[k] * (terms[j] - centres[j - 1]) * f(k)));
  const matrix = (units) => [0, 1].map((i) => [1, 2].map((j) => withScores((k) => units[k][j])[i]));
  return { q: withScores((k) => here[k][0] - there[k][0]), slopes: matrix(there), atEstimate: matrix(here) };
}

// Each root is about standard normal at the true value, which is tried at t standard errors from the estimate.
function likelihoodRoots(fit, isModified) {
  const { data, mu, sigma, peak, deviation } = fit;
  const error = Math.sqrt(fit.varSigma);
  const height = (top) => logLikelihood(data, top.mu, top.sigma)[0];
  const summit = (m, s, along) => ((top) => (Number.isFinite(top.mu + top.sigma) ? { ...top, along, isEndless: top.sigma >= FLAT * s } : { mu: m, sigma: s, along }))(climb(data, m, s, along, FLAT * s));

  function root(top, side) {
    const local = logLikelihood(data, top.mu, top.sigma);
    const r = Math.sign(side) * Math.sqrt(2 * Math.max(peak[0] - local[0], 0));
    if (!r || !isModified) return r;
    if (top.isEndless) return r - Math.sign(r) * MOST_CORRECTION;
    const { q, slopes, atEstimate } = covariancesOfScores(fit, top);
    const nuisance = total(timesVector(information(local), top.along), (x, k) => x * top.along[k]) - (top.bend ?? 0) * local[1];
    const u = (cross(timesVector(slopes, top.along), q) / cross(...atEstimate)) * Math.sqrt(cross(...information(peak)) / nuisance);
    const correction = Math.log(Math.max(u / r, 0)) / r;
    return Number.isNaN(correction) ? r : r + clamp(correction, MOST_CORRECTION);
  }

  const meanAt = (c, t) => mu + sigma * (c * sigma + t * deviation(2 * c * sigma));
  return {
    meanAt,
    percentile(z, t) {
      const shift = t * sigma * deviation(z);
      const wider = Math.hypot(sigma, shift / 10);
      return root(summit(mu + shift + z * (sigma - wider), wider, [z, 1]), t);
    },
    sigma: (t) => root(summit(mu, sigma * Math.exp(t * error), [1, 0]), t),
    mean(c, t) {
      const at = (stretch, s = sigma * Math.exp(stretch)) => ({ mu: meanAt(c, t) - c * s * s, sigma: s, along: [2 * c * s, 1], bend: -2 * c * s });
      const slope = (top, [, eta, tau] = logLikelihood(data, top.mu, top.sigma)) => top.along[0] * eta + tau;
      const from = (start, step) => at(clamp(start + risingRoot((change) => slope(at(start + change)), step, WIDEST_LOG), WIDEST_LOG));
      // This curve is bent, and may cross the likelihood's ridge twice.
      const isStraight = c * sigma * Math.sqrt(Math.max(fit.varMu, fit.varSigma)) < 0.005;
      const stretches = isStraight ? [] : range(-60, 60).map((k) => clamp(error * Math.sinh(k / 20), WIDEST_LOG / 2));
      const heights = stretches.map((stretch) => height(at(stretch))).map((y) => (Number.isNaN(y) ? -Infinity : y));
      const starts = stretches.filter((_, k) => heights[k] > (heights[k - 1] ?? -Infinity) && heights[k] >= (heights[k + 1] ?? -Infinity));
      const tops = starts.length ? starts.map((start) => from(start, error / 20)) : [from(0, error)];
      return root(tops.reduce((best, top) => (height(top) > height(best) ? top : best)), t);
    },
  };
}

function canTrustCorrection(fit) {
  const [[a, b], [, d]] = covariancesOfScores(fit, fit).atEstimate;
  const [[i11, i12], [, i22]] = information(fit.peak);
  const [half, product] = [(a * i22 + d * i11 - 2 * b * i12) / 2, a * d - b * b].map((x) => x / (i11 * i22 - i12 * i12));
  const most = half + Math.sqrt(Math.max(half * half - product, 0));
  if (!(product / most >= 1e-9)) return false;
  if (product / most > 0.3 && most < 2) return true;
  const [modified, plain] = [true, false].map((is) => likelihoodRoots(fit, is));
  const probes = [-20, -8, -3, -1.5, -0.5, -NEAREST, NEAREST, 0.5, 1.5, 3, 8, 20];
  return [...[0, -1.6, 1.6].map((z) => (roots, t) => roots.percentile(z, t)), (roots, t) => roots.sigma(t)].every((root, which) => {
    const reach = which < 3 ? Infinity : Math.max(7 / Math.sqrt(fit.varSigma), 0.1);
    const pairs = probes.filter((t) => Math.abs(t) < reach).map((t) => [root(modified, t), root(plain, t)]).filter(([, r]) => Math.abs(r) < 3.5);
    return pairs.every(([own, r], k) => Math.abs(own - r) <= 0.999 * MOST_CORRECTION && !(own < pairs[k - 1]?.[0] - 1e-6));
  });
}

function likelihoodLimits(fit) {
  const [isTrusted, error] = [canTrustCorrection(fit), Math.sqrt(fit.varSigma)];
  const isModified = isTrusted && Math.max(fit.varMu, fit.varSigma) >= 1e-8;
  const roots = likelihoodRoots(fit, isModified);

  function solve(root, p, furthest = 1e9) {
    const quantile = quantileOf(p);
    if (!isModified) return risingRoot((t) => (t && root(t)) - quantile, Math.abs(quantile), furthest);
    const [low, high] = [root(-NEAREST), root(NEAREST)]; // between these, r* is nearly 0 / 0
    return risingRoot((t) => (Math.abs(t) > NEAREST ? root(t) : low + ((high - low) * (t / NEAREST + 1)) / 2) - quantile, 1, furthest);
  }

  return {
    percentile: (z, p) => fit.mu + fit.sigma * (z + fit.deviation(z) * solve((t) => roots.percentile(z, t), p)),
    sigma: (p) => fit.sigma * Math.exp(error * solve(roots.sigma, p, WIDEST_LOG / error)),
    mean: (c, p) => roots.meanAt(c, solve((t) => roots.mean(c, t), p)),
    words: isTrusted ? "from the modified likelihood root r*" : "from the profile likelihood, since the correction r* cannot be trusted on these data",
  };
}

// Student's t, chi-square and Land's limit, each by the density of log(s / sigma) or of an angle.
function completeLimits(fit) {
  const { n, mu, sigma } = fit;
  const spread = (u) => (n - 1) * (u - Math.expm1(2 * u) / 2);
  const reach = 40 / (n - 1) + 9 / Math.sqrt(n - 1);
  const whole = logIntegral(spread, -reach, reach);
  const chance = (z, t) => Math.exp(logIntegral((u) => spread(u) + logAbove(Math.sqrt(n) * (z - t * Math.exp(u))), -reach, reach) - whole);
  // Of the integral of exp(f), the share above a cut. Each side is mapped to the whole line.
  const share = (f, cut, ends) => {
    const softplus = (y) => Math.log1p(Math.exp(y));
    const side = (end) => Math.log(Math.abs(end - cut)) + logIntegral((y) => f(cut + (end - cut) / (1 + Math.exp(-y))) - softplus(y) - softplus(-y), -40, 30);
    return 1 / (1 + Math.exp(side(ends[0]) - side(ends[1])));
  };
  const [s, { meanAt }] = [sigma * Math.sqrt(n / (n - 1)), likelihoodRoots(fit, false)];
  const land = (c, mean) => {
    const [a, angle] = [c * n * Math.hypot(mu - mean, sigma), Math.atan2(sigma, mean - mu)];
    const density = (x) => (n - 2) * Math.log(Math.sin(x) / Math.sin(angle)) - 2 * a * Math.sin((x + angle) / 2) * Math.sin((x - angle) / 2);
    return share(density, angle, [0, Math.PI]);
  };
  return {
    percentile: (z, p) => mu + s * (z + fit.deviation(z) * risingRoot((t) => chance(z, z + t * fit.deviation(z)) - p, 1, 1e9)),
    sigma: (p) => s / Math.exp(risingRoot((t) => p - share(spread, t / Math.sqrt(n), [-reach, reach]), 1, 20) / Math.sqrt(n)),
    mean: (c, p) => meanAt(c, risingRoot((t) => land(c, meanAt(c, t)) - p, 1, 1e9)),
    words: "and exact",
  };
}
