// The probability plot and the plot of the weights, as SVG.

const [LEFT, RIGHT, TOP, BOTTOM] = [62, 468, 26, 236];
const label = (x, y, text, anchor = "middle") => `<text x="${x}" y="${y}" text-anchor="${anchor}">${text}</text>`;
const dot = (x, y, r) => `<circle class="mu" cx="${x}" cy="${y}" r="${r}"/>`;
const box = (x, y, r) => `<rect class="sigma" x="${x - r}" y="${y - r}" width="${2 * r}" height="${2 * r}"/>`;
const tickText = (x) => (x && (Math.abs(x) >= 1e6 || Math.abs(x) < 1e-4) ? (+x.toPrecision(12)).toExponential() : `${+x.toPrecision(12)}`).replace("-", "−");

// Round numbers that span the values, and where a value lies between `from` and `to`.
function axis(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const rough = (most - least) / 6;
  const step = [1, 2, 5, 10].map((k) => k * 10 ** Math.floor(Math.log10(rough))).find((size) => size >= rough);
  const [low, high] = [Math.floor(least / step), Math.ceil(most / step)];
  return { ticks: range(low, high).map((k) => k * step), at: (value) => from + ((to - from) * (value / step - low)) / (high - low) };
}

function gridLines({ ticks, at }) {
  const line = (y, tick) => `<line class="${tick ? "" : "zero"}" x1="${LEFT - 6}" x2="${RIGHT + 6}" y1="${y}" y2="${y}"/>`;
  return ticks.map((tick) => line(at(tick), tick) + label(LEFT - 10, at(tick) + 4, tickText(tick), "end"));
}

function weightsPlot({ n, ranks, removals }, { mu, sigma }) {
  const last = removals ? ranks.length : n;
  const y = axis([0, ...[...mu, ...sigma].map(({ value }) => value)], BOTTOM, TOP);
  const x = (rank) => LEFT + ((RIGHT - LEFT) * (rank - 1)) / (last - 1);
  const [size, every] = [last > 40 ? 2 : 3.5, [1, 2, 5, 10].find((k) => 12 * k >= last) ?? 25 * Math.ceil(last / 250)];
  return [
    ...gridLines(y),
    ...range(1, last).filter((i) => i % every === 0 || i === 1).map((i) => label(x(i), 256, i)),
    label(265, 275, removals ? "failure" : "rank"),
    ...ranks.map((i, k) => box(x(i), y.at(sigma[k].value), size) + dot(x(i), y.at(mu[k].value), size)),
    dot(190, 10, 4) + label(200, 14, "for μ", "start") + box(280, 10, 4) + label(290, 14, "for σ", "start"),
  ].join("");
}

function probabilityPlot({ scheme, isLog, x: values, mu, sigma }) {
  const scores = momentsOf(scheme).means.y.map(({ value }) => value);
  const ends = [scores[0], scores.at(-1)];
  const [x, y] = [axis(scores, LEFT, RIGHT), axis([...values, ...ends.map((z) => mu + sigma * z)], BOTTOM, TOP)];
  return [
    ...gridLines(y),
    ...x.ticks.map((tick) => label(x.at(tick), 256, tickText(tick))),
    label(265, 275, "expected normal order statistic"),
    label(LEFT - 6, 14, isLog ? "logarithm of the value" : "value", "start"),
    `<polyline points="${ends.map((z) => `${x.at(z)},${y.at(mu + sigma * z)}`).join(" ")}"/>`,
    ...values.map((value, k) => dot(x.at(scores[k]), y.at(value), values.length > 40 ? 2 : 3.5)),
  ].join("");
}
