// The normal distribution in floating point, accurate far into both tails; and root finding and integration.
// f is the standard normal density and F its distribution function, except where f is an argument.

const TAIL_START = 2.5; // beyond it the series for F cancels, and the continued fraction is short
const LOG_PEAK = -0.5 * Math.log(2 * Math.PI); // log f(0)
const logPdf = (z) => LOG_PEAK - (z * z) / 2;

// Return f(z) / (1 - F(z)), by a series near 0 and by Laplace's continued fraction beyond.
function hazard(z) {
  if (z < TAIL_START) return Math.exp(logPdf(z) - logAbove(z));
  let rest = z;
  for (let k = Math.ceil(8 + 420 / (z * z)); k > 0; k--) rest = z + k / rest;
  return rest;
}

// Return log(1 - F(z)).
function logAbove(z) {
  if (z >= TAIL_START) return logPdf(z) - Math.log(hazard(z));
  if (z <= -TAIL_START) return Math.log1p(-Math.exp(logAbove(-z)));
  let sum = 0;
  for (let term = z, k = 3; Math.abs(term) > 1e-17 * Math.abs(sum); term *= (z * z) / k, k += 2) sum += term;
  return Math.log(0.5 - sum * Math.exp(logPdf(z)));
}

// Return log(F(a + width) - F(a)). A narrow interval is expanded about its centre, since the difference would cancel.
function logBetween(a, width) {
  const centre = Math.abs(a + width / 2);
  if (width * (1 + centre) < 1e-3) return Math.log(width) + logPdf(centre) + (width * width * (centre * centre - 1)) / 24;
  const tail = logAbove(centre - width / 2);
  return tail + Math.log(-Math.expm1(logAbove(centre + width / 2) - tail));
}

// Return the z for which F(z) = p.
const quantileOf = (p) => (p > 0.5 ? -quantileOf(1 - p) : risingRoot((z) => logAbove(-z) - Math.log(p), 1, 40));

// Return the root of a rising function, or an infinity if it lies beyond `furthest`.
// It is bracketed outward from 0 by steps that double from `first`, as in tablegen/fitting/inference/limits.py.
function risingRoot(f, first, furthest) {
  let [a, fa] = [0, f(0)];
  if (!fa) return 0;
  let b = -Math.sign(fa) * Math.min(first, furthest);
  let fb = f(b);
  while (fb * fa > 0) {
    if (Math.abs(b) >= furthest) return b * Infinity;
    [a, fa, b] = [b, fb, Math.sign(b) * Math.min(2 * Math.abs(b), furthest)];
    fb = f(b);
  }
  // The bracket is narrowed by chords, with a stale end's value halved.
  const MOST_CHORDS = 20; // after so many they are slow, and bisection is surer
  for (let step = 0; fb && step < 200 && Math.abs(b - a) > 1e-12 * (1 + Math.abs(b)); step++) {
    const c = step < MOST_CHORDS && Number.isFinite(fa - fb) ? b - (fb * (b - a)) / (fb - fa) : (a + b) / 2;
    if (step < MOST_CHORDS && Math.abs(c - b) < 1e-13 * (1 + Math.abs(b)) && Math.abs(fb) < 1e-9) break;
    const fc = f(c);
    [a, fa] = fc * fb < 0 ? [b, fb] : [a, fa / 2];
    [b, fb] = [c, fc];
  }
  return b;
}

// Return the log of the integral of exp(f), for an f with one summit. The trapezoidal rule is applied around that summit.
function logIntegral(f, low, high) {
  const DEPTH = 30; // below the summit, beyond which the integrand is under 1e-13 of its top and is left out
  const UNDERFLOW = -2000; // a summit this low gives an integral that no float can hold, so its height will do
  const TOLERANCE = 1e-7; // of the change when the steps are halved; the page shows seven digits
  const FEWEST_STEPS = 16; // fewer might agree by chance
  const MOST_STEPS = 4096; // bounds the wait
  const height = (x) => {
    const y = f(x);
    return Number.isNaN(y) ? -Infinity : y;
  };

  // The summit is found by golden sections.
  const golden = (3 - Math.sqrt(5)) / 2;
  let [a, b, x] = [low, high, low + golden * (high - low)];
  let top = height(x);
  for (let step = 0; step < 26; step++) {
    const next = x - a > b - x ? x - golden * (x - a) : x + golden * (b - x);
    const there = height(next);
    if (there > top) [a, b, x, top] = next < x ? [a, x, next, there] : [x, b, next, there];
    else [a, b] = next < x ? [next, b] : [a, next];
  }
  if (top < UNDERFLOW) return top;

  const [from, to] = [low, high].map((end) => {
    let reach = (end - x) / 1024;
    while (Math.abs(reach) < Math.abs(end - x) && height(x + reach) > top - DEPTH) reach *= 2;
    return x + reach;
  });
  let [sum, last] = [0, 0];
  for (let steps = FEWEST_STEPS; steps <= MOST_STEPS; steps *= 2) {
    const stride = steps === FEWEST_STEPS ? 1 : 2; // later rounds add only the new points
    for (let k = 1; k < steps; k += stride) sum += Math.exp(height(from + ((to - from) * k) / steps) - top);
    if (Math.abs(sum / steps / last - 1) < TOLERANCE || steps === MOST_STEPS) return top + Math.log((sum * (to - from)) / steps);
    last = sum / steps;
  }
}
