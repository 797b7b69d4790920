// A scheme is { n, ranks }; a progressive one has `removals` too, and its ranks number the failures.

const unpacked = new Map();

function storedFor(n) {
  if (!unpacked.has(n)) {
    unpacked.set(n, Object.fromEntries(Object.entries(DATA.sizes[n]).map(([name, data]) => [name, unpack(data)])));
  }
  return unpacked.get(n);
}

const complete = (n) => ({ n, ranks: range(1, n) });
const isSymmetric = ({ n, ranks, removals }) => !removals && ranks.every((rank, k) => rank + ranks.at(-1 - k) === n + 1);
const onTest = ({ n, removals }) => removals.map((_, r) => removals.slice(0, r).reduce((units, gone) => units - 1 - gone, n));

// Each is [lower, upper, size]: so many units unseen between two observations. An index out of range is an open end.
function gaps({ n, ranks, removals }) {
  const between = (k) => [k - 1, k, (ranks[k] ?? n + 1) - (ranks[k - 1] ?? 0) - 1];
  const all = removals ? removals.map((size, k) => [k, ranks.length, size]) : range(0, ranks.length).map(between);
  return all.filter(([, , size]) => size);
}

// The function's value for the latest arguments is kept.
function remembered(compute) {
  let latest = [];
  return (...args) => (latest[0] === JSON.stringify(args) ? latest : (latest = [JSON.stringify(args), compute(...args)]))[1];
}

// The covariances V; and the points at which each BAN method takes its weights, of which `means.y` are the means.
function momentsOf(scheme) {
  return scheme.removals ? progressiveMoments(scheme) : ordinaryMoments(scheme);
}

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

// A mixture over the ranks that the failures have among all n, as in tablegen/certified/moments/progressive.py.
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
  const [y, P] = [[], units.map(() => units.map(() => ZERO))];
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
  const uniform = units.map((s) => ONE.minus((surviving = surviving.times(Ball.fraction(s, s + 1)))));
  const points = (at) => ({ y: at, pdf: at.map(normalPdf), cdf: at.map(normalCdf) });
  const V = P.map((row, r) => row.map((cell, s) => cell.minus(y[r].times(y[s]))));
  return { means: points(y), quantiles: points(uniform.map(normalQuantile)), V };
});
