// The probability plot and the plot of the weights, as SVG.

// These are the edges of the plotting area, in the coordinates of the template's SVG.
const LEFT = 62;
const RIGHT = 468;
const TOP = 26;
const BOTTOM = 236;
const TICKS_Y = BOTTOM + 20; // the numbers under the horizontal axis
const TITLE_X = (LEFT + RIGHT) / 2; // the title of that axis
const TITLE_Y = BOTTOM + 39;
const MOST_LARGE_MARKS = 40; // more would overlap, so they are drawn smaller

const markRadius = (count) => (count > MOST_LARGE_MARKS ? 2 : 3.5);
const label = (x, y, text, anchor = "middle") => `<text x="${x}" y="${y}" text-anchor="${anchor}">${text}</text>`;
const dot = (x, y, r) => `<circle class="mu" cx="${x}" cy="${y}" r="${r}"/>`;
const box = (x, y, r) => `<rect class="sigma" x="${x - r}" y="${y - r}" width="${2 * r}" height="${2 * r}"/>`;

// Return a number for an axis, without the noise of rounding, and with an exponent if it is very large or small.
function tickText(x) {
  const rounded = Number(x.toPrecision(12));
  const needsExponent = x && (Math.abs(x) >= 1e6 || Math.abs(x) < 1e-4);
  return (needsExponent ? rounded.toExponential() : `${rounded}`).replace("-", "−");
}

// Return round `ticks` that span the values, and a function `at` that places a value between `from` and `to`.
function axis(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const rough = (most - least) / 6;
  const step = [1, 2, 5, 10].map((k) => k * 10 ** Math.floor(Math.log10(rough))).find((size) => size >= rough);
  const [low, high] = [Math.floor(least / step), Math.ceil(most / step)];
  return { ticks: range(low, high).map((k) => k * step), at: (value) => from + ((to - from) * (value / step - low)) / (high - low) };
}

// Return a horizontal line and a number for each tick of an axis.
function gridLines({ ticks, at }) {
  const line = (y, tick) => `<line class="${tick ? "" : "zero"}" x1="${LEFT - 6}" x2="${RIGHT + 6}" y1="${y}" y2="${y}"/>`;
  return ticks.map((tick) => line(at(tick), tick) + label(LEFT - 10, at(tick) + 4, tickText(tick), "end"));
}

// Return the plot of the coefficients of mu and sigma against their ranks.
function weightsPlot({ n, ranks, removals }, { mu, sigma }) {
  const last = removals ? ranks.length : n;
  const y = axis([0, ...[...mu, ...sigma].map(({ value }) => value)], BOTTOM, TOP);
  const x = (rank) => LEFT + ((RIGHT - LEFT) * (rank - 1)) / (last - 1);
  const size = markRadius(last);
  const every = [1, 2, 5, 10].find((k) => 12 * k >= last) ?? 25 * Math.ceil(last / 250); // a dozen labels fit
  return [
    ...gridLines(y),
    ...range(1, last).filter((i) => i % every === 0 || i === 1).map((i) => label(x(i), TICKS_Y, i)),
    label(TITLE_X, TITLE_Y, removals ? "failure" : "rank"),
    ...ranks.map((i, k) => box(x(i), y.at(sigma[k].value), size) + dot(x(i), y.at(mu[k].value), size)),
    dot(190, 10, 4) + label(200, 14, "for μ", "start") + box(280, 10, 4) + label(290, 14, "for σ", "start"),
  ].join("");
}

// Return the plot of the values against their expected normal order statistics, with the fitted line.
function probabilityPlot({ scheme, isLog, x: values, mu, sigma }) {
  const scores = momentsOf(scheme).means.y.map(({ value }) => value);
  const ends = [scores[0], scores.at(-1)];
  const [x, y] = [axis(scores, LEFT, RIGHT), axis([...values, ...ends.map((z) => mu + sigma * z)], BOTTOM, TOP)];
  return [
    ...gridLines(y),
    ...x.ticks.map((tick) => label(x.at(tick), TICKS_Y, tickText(tick))),
    label(TITLE_X, TITLE_Y, "expected normal order statistic"),
    label(LEFT - 6, 14, isLog ? "logarithm of the value" : "value", "start"),
    `<polyline points="${ends.map((z) => `${x.at(z)},${y.at(mu + sigma * z)}`).join(" ")}"/>`,
    ...values.map((value, k) => dot(x.at(scores[k]), y.at(value), markRadius(values.length))),
  ].join("");
}
