// The MLE of any mix of exact, censored and grouped values: its table and its plot.

const MOST_KINDS = 3000; // of censored units; more would stall the page

function censoredFit(pasted) {
  const isLog = $("model").value === "lognormal";
  const least = pasted.reduce((x, { upper }) => Math.min(x, upper), Infinity);
  if (isLog && least <= 0) throw new Problem(`A lognormal fit needs positive values, but ${least} is not.`);
  const merged = new Map();
  for (const { lower, upper, size } of pasted.filter(({ size }) => size)) {
    const [low, high] = isLog ? [Math.log(Math.max(lower, 0)), Math.log(upper)] : [lower, upper];
    merged.set(`${low} ${high}`, { lower: low, upper: high, size: size + (merged.get(`${low} ${high}`)?.size ?? 0) });
  }
  const units = [...merged.values()].filter(({ lower, upper }) => Number.isFinite(lower) || Number.isFinite(upper));
  const points = [...new Set(units.flatMap(({ lower, upper }) => [lower, upper]).filter(Number.isFinite))].sort((a, b) => a - b);
  const origin = points[points.length >> 1];
  const data = statisticsOf(units.map(({ lower, upper, size }) => ({ lower: lower - origin, upper: upper - origin, size })));
  if (data.censored.length > MOST_KINDS) throw needsCommand("These data have too many different limits for this page.");
  return { ...maximumLikelihood(data), isLog, origin, units, points };
}

// Rows of name, estimate, standard error and the two limits.
function censoredEstimates(fit, level, percent) {
  const { mu, sigma, origin, isLog, deviation } = fit;
  const limits = fit.data.censored.length ? likelihoodLimits(fit) : completeLimits(fit);
  const row = (name, value, error, limit, shift, isBack) => {
    const [low, high] = [(100 - level) / 200, (100 + level) / 200].map(limit);
    const ends = fit.data.censored.length ? [Math.min(low, value), Math.max(high, value)] : [low, high];
    const [own, ...both] = [value, ...ends].map((x) => (isBack ? Math.exp(x + shift) : x + shift));
    return [name, own, isBack ? own * error : error, ...both];
  };
  const percentile = (name, z, isBack) => row(name, mu + z * sigma, sigma * deviation(z), (p) => limits.percentile(z, p), origin, isBack);
  const rows = [percentile(math("mu"), 0), row(math("sigma"), sigma, sigma * Math.sqrt(fit.varSigma), limits.sigma, 0)];
  if (isLog) {
    rows.push(percentile("median", 0, true));
    rows.push(row("mean", mu + (sigma * sigma) / 2, sigma * deviation(sigma), (p) => limits.mean(0.5, p), origin, true));
  }
  if (percent) rows.push(percentile(`B${percent}`, quantileOf(percent / 100), isLog));
  return { rows, words: limits.words };
}

function censoredTable(fit) {
  const [level, percent] = [readPercent("level", "The confidence", 50, 99.9) ?? 95, readPercent("percent", "The percentile", 0.01, 99.99)];
  const { rows, words } = censoredEstimates(fit, level, percent);
  const shown = (x, error) => {
    const digits = Math.min(15, Math.max(7, 3 + Math.floor(Math.log10(Math.abs(x) / error)) || 0));
    return Number.isFinite(x) ? x.toPrecision(digits) : x < 0 ? "-∞" : "∞";
  };
  const count = (is) => total(fit.units.filter(is), ({ size }) => size);
  const kinds = {
    exact: fit.data.observed,
    "below a limit": count(({ lower }) => lower === -Infinity),
    "above a limit": count(({ upper }) => upper === Infinity),
    "in intervals": count(({ lower, upper }) => lower < upper && Number.isFinite(upper - lower)),
  };
  const size = 1 / (2 * fit.varSigma);
  const isFew = kinds.exact < fit.n && Math.max(size, Math.min(2 * size, kinds.exact + kinds["in intervals"])) < 5;
  const parts = Object.entries(kinds).filter(([, units]) => units).map(([kind, units]) => `${units} ${kind}`);
  return {
    title: `MLE: ${fit.isLog ? "lognormal" : "normal"} fit to ${fit.n} units, ${parts.join(", ")}`,
    columns: [[""], ["estimate"], ["std. error"], ["lower"], ["upper"]],
    rows: rows.map(([name, value, error, ...ends]) => [name, shown(value, error), error.toPrecision(7), ...ends.map((end) => shown(end, error))]),
    note: [
      `The limits are two-sided at ${level}%, ${words}.`,
      fit.isLog ? `${math("mu")} and ${math("sigma")} describe the natural logarithms.` : `The mean is ${math("mu")}.`,
      isFew ? "<strong>The sample is worth fewer than 5 exact values, so the limits are rough.</strong>" : "",
    ].join(" "),
  };
}

// Turnbull's estimate of the share below each point, as in tablegen/fitting/inference/positions.py. Cell 2k + 1 is point k.
function plottingPositions({ units, points, n }) {
  const cell = new Map([[-Infinity, -1], ...points.map((x, k) => [x, 2 * k + 1]), [Infinity, 2 * points.length + 1]]);
  const spans = units.map(({ lower, upper, size }) => [cell.get(lower) + (lower < upper), cell.get(upper) + (lower === upper), size]);
  const [firsts, lasts] = [0, 1].map((end) => new Set(spans.map((span) => span[end])));
  const running = (items, sum = 0) => [0, ...items.map((x) => (sum += x))];
  let mass = range(0, 2 * points.length).map((k) => +(firsts.has(k) && lasts.has(k + 1)));
  for (let round = 0; round < Math.min(500, 1e6 / mass.length); round++) {
    const [below, claims] = [running(mass), new Array(mass.length + 1).fill(0)];
    for (const [first, last, size] of spans) {
      claims[first] += size / (below[last] - below[first]);
      claims[last] -= size / (below[last] - below[first]);
    }
    mass = running(claims).slice(1, -1).map((claim, k) => (mass[k] * claim) / n);
  }
  const below = running(mass);
  return new Map(points.map((x, k) => [x, Math.min(Math.max(below[2 * k + 1] + mass[2 * k + 1] / 2, 0.25 / n), 1 - 0.25 / n)]));
}

function censoredPlot(fit) {
  const positions = plottingPositions(fit);
  const score = (value) => quantileOf(positions.get(value));
  const ends = [score(fit.points[0]) - 0.2, score(fit.points.at(-1)) + 0.2];
  const line = (z) => fit.origin + fit.mu + fit.sigma * z;
  const [x, y] = [axis(ends, LEFT, RIGHT), axis([fit.points[0], fit.points.at(-1), ...ends.map(line)], BOTTOM, TOP)];
  const triangle = (a, b, way) => `<path class="limit" d="M${a - 5} ${b - 4 * way}h10l-5 ${9 * way}z"/>`;
  const mark = ({ lower, upper }) => {
    if (lower === upper) return dot(x.at(score(lower)), y.at(lower), fit.units.length > 40 ? 2 : 3.5);
    const [limit, way] = upper === Infinity ? [lower, -1] : [upper, 1];
    if (!Number.isFinite(upper - lower)) return triangle(x.at(score(limit)), y.at(limit), way);
    return `<path class="limit" d="M${x.at((score(lower) + score(upper)) / 2)} ${y.at(lower)}V${y.at(upper)}"/>`;
  };
  const sorted = [...fit.units].sort((a, b) => a.lower - b.lower || 0);
  return [
    ...gridLines(y),
    ...x.ticks.map((tick) => label(x.at(tick), 256, tickText(tick))),
    label(265, 275, "normal score; a triangle is a limit, a bar an interval"),
    label(LEFT - 6, 14, fit.isLog ? "logarithm of the value" : "value", "start"),
    `<polyline points="${ends.map((z) => `${x.at(z)},${y.at(line(z))}`).join(" ")}"/>`,
    ...sorted.filter((_, k) => k % Math.ceil(sorted.length / 2000) === 0).map(mark),
  ].join("");
}
