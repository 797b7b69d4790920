// Maximum likelihood, formula for formula as in tablegen/fitting/estimators/likelihood.py and mle.py.
// A unit is { lower, upper, size }: so many values within two bounds, which are equal for an exact value.
// The parameters eta and tau move a standardized value z to tau z - eta. Terms are the log-likelihood, its two slopes, and
// the three entries of the information: [value, eta, tau, eta_eta, eta_tau, tau_tau].

// These are the nodes and weights of the 8-point Gauss-Legendre rule on (-1/2, 1/2).
const LEGENDRE = [[0.1834346424956498, 0.362683783378362], [0.525532409916329, 0.3137066458778873],
  [0.7966664774136267, 0.2223810344533745], [0.9602898564975363, 0.1012285362903763]]
  .flatMap(([node, weight]) => [[-node / 2, weight / 2], [node / 2, weight / 2]]);

// Return the sum of f over some items.
const total = (items, f) => items.reduce((sum, item, k) => sum + f(item, k), 0);

// Return the number, mean and sum of squares of the exact values, and the censored units.
function statisticsOf(units) {
  const exact = units.filter(({ lower, upper }) => lower === upper);
  const observed = total(exact, ({ size }) => size);
  const mean = observed ? exact[0].lower + total(exact, ({ lower, size }) => size * (lower - exact[0].lower)) / observed : 0;
  const squares = total(exact, ({ lower, size }) => size * (lower - mean) ** 2);
  return { observed, mean, squares, censored: units.filter(({ lower, upper }) => lower < upper) };
}

// Return the terms of one value that is censored on a side or lies in an interval.
function censoredTerms({ lower, upper }, mu, sigma) {
  if (Number.isFinite(upper - lower)) {
    const [a, b, width] = [lower - mu, upper - mu, upper - lower].map((x) => x / sigma);
    const terms = width * (1 + Math.abs(a + b) / 2) < 1 ? narrowTerms(a, width) : wideTerms(a, b, width);
    terms[0] -= Math.log(sigma);
    return terms;
  }
  const side = upper === Infinity ? 1 : -1;
  const z = ((side > 0 ? lower : upper) - mu) / sigma;
  const [u, h] = [side * z, hazard(side * z)];
  const slope = u < 1e4 ? h * (h - u) : 1; // far out, h - u cancels, and the slope tends to 1
  return [logAbove(u), side * h, -u * h, slope, -slope * z, slope * z * z];
}

// Return the terms of a wide interval from its two tails. It is flipped to the upper side, where they are accurate.
function wideTerms(low, high, width) {
  const flip = low + high < 0 ? -1 : 1;
  const [a, b] = flip > 0 ? [low, high] : [-high, -low];
  const ratio = logAbove(b) - logAbove(a);
  const share = -Math.expm1(ratio);
  const [atA, atB] = [hazard(a) / share, (hazard(b) * Math.exp(ratio)) / share];
  const [eta, tau] = [atA - atB, atB * b - atA * a];
  return [logAbove(a) + Math.log(share / width) - LOG_PEAK, flip * eta, tau,
    eta * eta + tau, flip * (eta * tau + atA * a * a - atB * b * b), tau * tau + atB * b * b * b - atA * a * a * a];
}

// Return the terms of a narrow interval by quadrature, since the difference of its tails would cancel.
function narrowTerms(a, width) {
  const centre = a + width / 2;
  const weights = LEGENDRE.map(([node, weight]) => weight * Math.exp(-width * node * (centre + (width * node) / 2)));
  const mass = total(weights, Number);
  const mean = (f) => total(LEGENDRE, ([node], k) => weights[k] * f(centre + width * node)) / mass;
  const [first, second] = [mean((z) => z), mean((z) => z * z)];
  return [Math.log(mass) - (centre * centre) / 2, first, 1 - second, 1 - mean((z) => (z - first) ** 2),
    mean((z) => (z - first) * (z * z - second)) - first, 1 + second - mean((z) => (z * z - second) ** 2)];
}

// Return the terms of a whole sample.
function logLikelihood({ observed: k, mean, squares: own, censored }, mu, sigma) {
  const offset = (mean - mu) / sigma;
  const squares = own / sigma / sigma + k * offset * offset;
  const sums = [-k * Math.log(sigma) - squares / 2, k * offset, k - squares, k, -k * offset, k + squares];
  for (const unit of censored) censoredTerms(unit, mu, sigma).forEach((term, j) => (sums[j] += unit.size * term));
  return sums;
}

// Return the summit of the likelihood, by Newton's method: in the plane, or `along` a direction in (eta, tau).
// A step that loses height is halved. The climb ends early if sigma reaches `widest`.
function climb(data, mu, sigma, along, widest = Infinity) {
  const MOST_STEPS = 400; // as in mle.py; a climb that needs more is reported as failed
  const LAST_STEP = 1e-8; // in units of sigma; the error that it leaves is about its square
  const MOST_FALL = 0.9; // of tau in one step, which keeps sigma positive
  const ROUNDING = 1e-11; // a relative loss of height this small is not taken for a loss
  let base = null; // the highest point so far, with the step from it
  for (let count = 0; count < MOST_STEPS; count++) {
    const [value, g1, g2, h11, h12, h22] = logLikelihood(data, mu, sigma);
    const [a, b] = along ?? [h22 * g1 - h12 * g2, h11 * g2 - h12 * g1];
    const length = along ? (a * g1 + b * g2) / (a * a * h11 + 2 * a * b * h12 + b * b * h22) : 1 / (h11 * h22 - h12 * h12);
    const shrunk = (length * MOST_FALL) / Math.max(MOST_FALL, -b * length);
    const hasGained = !base || value >= base.value - ROUNDING * (1 + Math.abs(base.value));
    base = hasGained ? { value, mu, sigma, eta: a * shrunk, tau: b * shrunk } : { ...base, eta: base.eta / 2, tau: base.tau / 2 };
    sigma = base.sigma / (1 + base.tau);
    mu = base.mu + base.eta * sigma;
    if (!(Math.abs(base.eta) + Math.abs(base.tau) > LAST_STEP && sigma < widest)) break;
  }
  return { mu, sigma, hasConverged: Math.abs(base.eta) + Math.abs(base.tau) <= LAST_STEP };
}

// Return the greatest lower bound and the least upper bound of some censored units.
function innermostBounds(censored) {
  const low = censored.reduce((most, { lower }) => Math.max(most, lower), -Infinity);
  const high = censored.reduce((least, { upper }) => Math.min(least, upper), Infinity);
  return [low, high];
}

// Return why the likelihood has no maximum, or null if it has one.
function reasonForNoMaximum({ observed, mean, squares, censored }) {
  const [low, high] = innermostBounds(censored);
  if (observed) {
    const couldAllBeEqual = !squares && low <= mean && mean <= high;
    return couldAllBeEqual ? "the exact values are all equal, and no censored one is known to differ from them" : null;
  }
  if (!Number.isFinite(low - high)) return "every value is censored, all on the same side";
  if (low <= high) return "every value is censored, and they could all be the same number";
  const above = censored.filter(({ upper }) => !Number.isFinite(upper));
  const below = censored.filter(({ lower }) => !Number.isFinite(lower));
  const meanLimit = (units, end) => total(units, (unit) => unit.size * unit[end]) / total(units, ({ size }) => size);
  const hasNoIntervals = above.length + below.length === censored.length;
  if (hasNoIntervals && meanLimit(above, "lower") >= meanLimit(below, "upper") - 1e-12) {
    return "every value is censored, and a wider spread always fits the limits better";
  }
  return null;
}

// Return the MLE. `peak` has the terms there, the variances are in units of sigma^2, and `deviation(z)` is the standard
// error of mu + z sigma in units of sigma.
function maximumLikelihood(data) {
  const reason = reasonForNoMaximum(data);
  if (reason) throw new Problem(`No estimate exists, because ${reason}; more data are needed.`);

  // The climb starts with each censored value as near to the centre as its bounds allow.
  const { observed, mean, squares, censored } = data;
  const [low, high] = innermostBounds(censored);
  const centre = observed ? mean : (low + high) / 2;
  const moment = (power) => total(censored, ({ lower, upper, size }) => size * (Math.min(Math.max(centre, lower), upper) - centre) ** power);
  const n = observed + moment(0);
  const { mu, sigma, hasConverged } = climb(data, centre + moment(1) / n, Math.sqrt((squares + moment(2)) / n));
  if (!hasConverged) throw new Problem("These data give no estimate; check for a stray value or limit.");
  const peak = logLikelihood(data, mu, sigma);
  const determinant = peak[3] * peak[5] - peak[4] ** 2;
  const [varMu, varSigma, cov] = [peak[5], peak[3], peak[4]].map((x) => x / determinant);
  const deviation = (z) => Math.sqrt(varMu + 2 * z * cov + z * z * varSigma);
  return { data, n, mu, sigma, peak, varMu, varSigma, deviation };
}
