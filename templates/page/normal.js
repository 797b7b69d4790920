// The standard normal distribution in ball arithmetic, for the few standard deviations that order statistics span.

// Return first (1 + x / d(1) + x^2 / (d(1) d(2)) + ...) for a rising divisor d.
// Once each term is under half the last, it bounds the sum of the rest.
function series(first, x, divisor) {
  const NEGLIGIBLE_TERM = 64; // in units of the last bit; rounding keeps a term's radius from reaching zero
  let [sum, term] = [first, first];
  for (let k = 1; term.reach > NEGLIGIBLE_TERM || divisor(k) < 2 * x.reach * UNIT; k++) {
    term = term.times(x).over(Ball.whole(divisor(k)));
    sum = sum.plus(term);
  }
  return new Ball(sum.mid, sum.radius + term.reach);
}

function normalPdf(x) {
  return unpack(DATA.peak)[0].over(series(ONE, x.times(x), (k) => 2 * k));
}

function normalCdf(x) {
  return Ball.fraction(1, 2).plus(normalPdf(x).times(series(x, x.times(x), (k) => 2 * k + 1)));
}

// Return the quantile of p, by Newton's method. Within 0.1 of a point under 6, the density is over half of what it is there,
// so twice the last step bounds the error.
function normalQuantile(p) {
  let x = ZERO;
  for (let step = 0; step < 60; step++) {
    const change = p.minus(normalCdf(x)).over(normalPdf(x));
    if (Math.abs(Number(change.mid)) <= change.radius && Math.abs(x.value) < 6) return new Ball(x.mid, 2 * change.reach);
    x = new Ball(x.mid + change.mid);
  }
  throw new Problem("This scheme cannot be solved accurately here.");
}
