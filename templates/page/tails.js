// The normal distribution in floating point, right far into both tails; and roots and integrals.

const LOG_PEAK = -0.5 * Math.log(2 * Math.PI);
const logPdf = (z) => LOG_PEAK - (z * z) / 2;

// f(z) / (1 - F(z)): a series near 0, and Laplace's continued fraction beyond.
function hazard(z) {
  if (z < 2.5) return Math.exp(logPdf(z) - logAbove(z));
  let rest = z;
  for (let k = Math.ceil(8 + 420 / (z * z)); k > 0; k--) rest = z + k / rest;
  return rest;
}

// log(1 - F(z)).
function logAbove(z) {
  if (z >= 2.5) return logPdf(z) - Math.log(hazard(z));
  if (z <= -2.5) return Math.log1p(-Math.exp(logAbove(-z)));
  let sum = 0;
  for (let term = z, k = 3; Math.abs(term) > 1e-17 * Math.abs(sum); term *= (z * z) / k, k += 2) sum += term;
  return Math.log(0.5 - sum * Math.exp(logPdf(z)));
}

// log(F(a + width) - F(a)).
function logBetween(a, width) {
  const centre = Math.abs(a + width / 2);
  if (width * (1 + centre) < 1e-3) return Math.log(width) + logPdf(centre) + (width * width * (centre * centre - 1)) / 24;
  const tail = logAbove(centre - width / 2);
  return tail + Math.log(-Math.expm1(logAbove(centre + width / 2) - tail));
}

const quantileOf = (p) => (p > 0.5 ? -quantileOf(1 - p) : risingRoot((z) => logAbove(-z) - Math.log(p), 1, 40));

// Bracketed outward from 0 by steps that double, as in tablegen/fitting/inference/limits.py. Infinite if beyond `furthest`.
function risingRoot(f, first, furthest) {
  let [a, fa] = [0, f(0)];
  if (!fa) return 0;
  let b = -Math.sign(fa) * Math.min(first, furthest);
  let fb;
  while ((fb = f(b)) * fa > 0) {
    if (Math.abs(b) >= furthest) return b * Infinity;
    [a, fa, b] = [b, fb, Math.sign(b) * Math.min(2 * Math.abs(b), furthest)];
  }
  // Chords, with a stale end's value halved; and bisection if those are slow.
  for (let step = 0; fb && step < 200 && Math.abs(b - a) > 1e-12 * (1 + Math.abs(b)); step++) {
    const c = step < 20 && Number.isFinite(fa - fb) ? b - (fb * (b - a)) / (fb - fa) : (a + b) / 2;
    if (step < 20 && Math.abs(c - b) < 1e-13 * (1 + Math.abs(b)) && Math.abs(fb) < 1e-9) break;
    const fc = f(c);
    [a, fa] = fc * fb < 0 ? [b, fb] : [a, fa / 2];
    [b, fb] = [c, fc];
  }
  return b;
}

// The log of the integral of exp(f), for an f with one summit: the trapezoidal rule where it is within e^-30 of that.
function logIntegral(f, low, high) {
  const height = (x) => ((y) => (Number.isNaN(y) ? -Infinity : y))(f(x));
  const golden = (3 - Math.sqrt(5)) / 2;
  let [a, b, x] = [low, high, low + golden * (high - low)];
  let top = height(x);
  for (let step = 0; step < 26; step++) {
    const next = x - a > b - x ? x - golden * (x - a) : x + golden * (b - x);
    const there = height(next);
    if (there > top) [a, b, x, top] = next < x ? [a, x, next, there] : [x, b, next, there];
    else [a, b] = next < x ? [next, b] : [a, next];
  }
  if (top < -2000) return top;
  const [from, to] = [low, high].map((end) => {
    let reach = (end - x) / 1024;
    while (Math.abs(reach) < Math.abs(end - x) && height(x + reach) > top - 30) reach *= 2;
    return x + reach;
  });
  let [sum, last] = [0, 0];
  for (let steps = 16; steps <= 4096; steps *= 2) {
    for (let k = 1; k < steps; k += steps === 16 ? 1 : 2) sum += Math.exp(height(from + ((to - from) * k) / steps) - top);
    if (Math.abs(sum / steps / last - 1) < 1e-7 || steps === 4096) return top + Math.log((sum * (to - from)) / steps);
    last = sum / steps;
  }
}
