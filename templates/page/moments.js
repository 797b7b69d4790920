// The means and covariances of the observed order statistics, as balls.
// A scheme is { n, ranks }: which of n units are observed. A progressive scheme also has `removals`, the number of units
// withdrawn at each failure, and its ranks number the failures.

const unpacked = new Map();

// Return the stored arrays for a sample size. They are unpacked when first needed.
function storedFor(n) {
  if (!unpacked.has(n)) {
    unpacked.set(n, Object.fromEntries(Object.entries(DATA.sizes[n]).map(([name, data]) => [name, unpack(data)])));
  }
  return unpacked.get(n);
}

const complete = (n) => ({ n, ranks: range(1, n) });
const isSymmetric = ({ n, ranks, removals }) => !removals && ranks.every((rank, k) => rank + ranks.at(-1 - k) === n + 1);

// Return how many units are on test just before each failure of a progressive scheme.
const onTest = ({ n, removals }) => removals.map((_, r) => removals.slice(0, r).reduce((units, gone) => units - 1 - gone, n));

// Return each gap as [lower, upper, size]: so many units unseen between two observations. An index out of range is an open end.
function gaps({ n, ranks, removals }) {
  const between = (k) => [k - 1, k, (ranks[k] ?? n + 1) - (ranks[k - 1] ?? 0) - 1];
  const all = removals ? removals.map((size, k) => [k, ranks.length, size]) : range(0, ranks.length).map(between);
  return all.filter(([, , size]) => size);
}

// Return a function like `compute` that keeps its result for the latest arguments.
function remembered(compute) {
  let latestKey, latestResult;
  return (...args) => {
    const key = JSON.stringify(args);
    if (key !== latestKey) {
      latestResult = compute(...args);
      latestKey = key;
    }
    return latestResult;
  };
}

// Return the covariances V, and the points at which each BAN method takes its weights. `means.y` are the means.
function momentsOf(scheme) {
  return scheme.removals ? progressiveMoments(scheme) : ordinaryMoments(scheme);
}

// Return the moments of a scheme without removals. Only the lower half is stored; the rest follows by symmetry.
function ordinaryMoments({ n, ranks }) {
  const stored = storedFor(n);
  const byRank = (lowerHalf, reflect) => ranks.map((i) => (2 * i <= n + 1 ? lowerHalf[i - 1] : reflect(lowerHalf[n - i])));
  const points = (name) => ({
    y: byRank(stored[name], (y) => y.negated()),
    pdf: byRank(stored[name + "Pdf"], (f) => f),
    cdf: byRank(stored[name + "Cdf"], (F) => ONE.minus(F)),
  });
  const cell = (i, j) => {
    if (i > j) return cell(j, i);
    if (i + j > n + 1) return cell(n + 1 - j, n + 1 - i);
    return stored.covariances[(i - 1) * (n + 2 - i) + j - i];
  };
  return { means: points("means"), quantiles: points("quantiles"), V: ranks.map((i) => ranks.map((j) => cell(i, j))) };
}

// Return the moments of a progressive scheme, as in tablegen/certified/moments/progressive.py.
// They are a mixture over the ranks that the failures have among all n.
const progressiveMoments = remembered((scheme) => {
  const { n } = scheme;
  const { means: all, V: ordinary } = ordinaryMoments(complete(n));
  const products = ordinary.map((row, k) => row.map((cell, l) => cell.plus(all.y[k].times(all.y[l]))));
  const units = onTest(scheme);
  const hazards = units.map((s) => range(0, n - s).map((k) => Ball.fraction(s, n - k)));

  // From weights on the ranks that start at `first`, to those of failure r on the ranks that start at `first` + 1.
  const next = (weights, first, r) => {
    let waiting = ZERO;
    return range(first + 1, n - units[r]).map((rank, k) => {
      waiting = waiting.plus(weights[k] ?? ZERO);
      const fails = waiting.times(hazards[r][rank]);
      waiting = waiting.times(ONE.minus(hazards[r][rank]));
      return fails;
    });
  };
  const y = []; // the means of the failures
  const P = units.map(() => units.map(() => ZERO)); // the means of their products
  let chances = [ONE];
  units.forEach((_, r) => {
    chances = next(chances, r - 1, r);
    y.push(Ball.dot(chances, all.y.slice(r)));
    chances.forEach((chance, k) => {
      for (let s = r, first = r + k, joint = [chance]; s < units.length; s++, first++) {
        P[r][s] = P[s][r] = P[r][s].plus(Ball.dot(joint, products[r + k].slice(first)));
        if (s + 1 < units.length) joint = next(joint, first, s + 1);
      }
    });
  });

  let surviving = ONE;
  const uniform = units.map((s) => {
    surviving = surviving.times(Ball.fraction(s, s + 1));
    return ONE.minus(surviving);
  });
  const points = (at) => ({ y: at, pdf: at.map(normalPdf), cdf: at.map(normalCdf) });
  const V = P.map((row, r) => row.map((cell, s) => cell.minus(y[r].times(y[s]))));
  return { means: points(y), quantiles: points(uniform.map(normalQuantile)), V };
});
