// The estimates from pasted values, laid out as `tablegen estimate` lays them out.

// Return the linear estimates from some sorted values, by the chosen method and model.
function fitOf(scheme, values) {
  const [method, isLog] = [readMethod(), $("model").value === "lognormal"];
  if (isLog && values[0] <= 0) throw new Problem(`A lognormal fit needs positive values, but ${values[0]} is not.`);
  const [solution, x] = [solve(scheme, method.key), isLog ? values.map(Math.log) : values];
  if (x[0] === x.at(-1)) throw new Problem("All the values are equal, so there is no estimate of the spread.");
  const weighted = (balls) => balls.reduce((sum, ball, k) => sum + ball.value * (x[k] - x[0]), 0);
  const [mu, sigma] = [x[0] + weighted(solution.mu), weighted(solution.sigma)];
  if (!(sigma > 0 && sigma < 1e150)) throw new Problem("This method gives no estimate of the spread for these values.");
  return { scheme, method, isLog, solution, x, mu, sigma };
}

// Return x as text, rounded to the decimal that shows so many digits of its standard error.
function figure(x, error, digits) {
  const places = digits - 1 - Math.floor(Math.log10(error));
  const shown = Math.min(15, Math.max(1, places + 1 + Math.floor(Math.log10(Math.abs(x)))));
  if (!Number.isFinite(x)) return "∞";
  const isPlain = places <= 12 && shown < 15 && Math.abs(x) < 1e15;
  return isPlain ? (+x.toFixed(Math.max(places, 0))).toFixed(Math.max(places, 0)) : x.toPrecision(shown);
}

// Return the table of a linear fit: the estimates, their standard errors and their limits.
function estimatesTable({ scheme, method, isLog, solution, x, mu, sigma }) {
  const level = readPercent("level", "The confidence", 50, 99.9) ?? 95;
  const percent = readPercent("percent", "The percentile", 0.01, 99.99);
  const isComplete = x.length === scheme.n;
  const limits = isComplete ? textbookLimits(x) : simulatedLimits(scheme, method.key, mu, sigma);
  const tails = [(100 - level) / 200, (100 + level) / 200];
  const unbiased = sigma / (1 + (solution.bias?.[1].value ?? 0));
  const digits = 5; // of the standard error
  const limitDigits = isComplete ? digits : 3; // simulated limits are less precise
  const row = (name, value, error, ends) => [
    name, figure(value, error, digits), figure(error, error, digits), ...ends.map((end) => figure(end, error, limitDigits)),
  ];
  const percentile = (name, z, isAntilog) => {
    const error = unbiased * Math.sqrt(solution.varMu.value + 2 * z * solution.cov.value + z * z * solution.varSigma.value);
    const [value, ...ends] = [mu + z * sigma, ...tails.map((p) => limits.percentile(z, p))].map(isAntilog ? Math.exp : Number);
    return row(name, value, isAntilog ? error * value : error, ends);
  };
  const rows = [percentile(math("mu"), 0), row(math("sigma"), sigma, unbiased * Math.sqrt(solution.varSigma.value), tails.map(limits.sigma))];
  if (isLog) rows.push(percentile("median", 0, true));
  if (percent) rows.push(percentile(`B${percent}`, roughQuantile(percent / 100), isLog));
  const ofLogs = isLog ? `${math("mu")} and ${math("sigma")} describe the natural logarithms.` : "";
  return {
    title: `${method.name}: ${isLog ? "lognormal" : "normal"} fit to ${describe(scheme)}`,
    columns: [[""], ["estimate"], ["std. error"], ["lower"], ["upper"]],
    rows,
    note: `The limits are two-sided at ${level}%, and exact${isComplete ? "" : " up to simulation error in their last digits"}. ${ofLogs}`,
  };
}
