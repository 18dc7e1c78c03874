// The reader sets the coefficients. Python has supplied the fit, step by step.
const {B, W, D, N, standard, precision, knots, history, reach} = data;
const [screen] = all(".mortlib-screen");
const plots = all(".mortlib-plot", screen);
const handles = plots.map((plot) => all(".mortlib-handle", plot));
const [report] = all(".mortlib-status"), [meter] = all(".mortlib-meter div");
const [tryIt, again] = all("button");
const part = (name) => screen.querySelector(`[data-part="${name}"]`);
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

function objective(theta) {
  const mu = B.map((row, x) => Math.exp(standard[x] + dot(row, theta)));
  const M = W.map((row) => dot(row, mu));
  const steps = theta.slice(1).map((value, k) => value - theta[k]);
  const logLikelihood = dot(D, M.map(Math.log)) - dot(N, M);
  const penalty = (precision / 2) * dot(steps, steps);
  return {logLikelihood, penalty, Q: logLikelihood - penalty};
}

// Where a correction of `value` at age x is drawn: on the schedule, or by itself.
function place(panel, x, value) {
  const [zero, perUnit] = data.scales[panel];
  return [10 * x + 5, zero + perUnit * (value + (panel ? 0 : standard[x]))];
}
const line = (panel, values) => through(values.map((v, x) => place(panel, x, v)));
function drawCurves(name, theta) {
  const correction = B.map((row) => dot(row, theta));
  for (const panel of [0, 1])
    part(name + panel).setAttribute("d", theta.length ? line(panel, correction) : "");
}

const [first, best] = [history[0], history.at(-1)].map((theta) => objective(theta).Q);
let theta, pirls;

function draw() {
  drawCurves("yours", theta);
  drawCurves("pirls", pirls ?? []);
  theta.forEach((value, k) => {
    const ground = [place(1, 99, 0), place(1, 0, 0)];
    const hat = line(1, B.map((row) => row[k] * value));
    part(`hat${k}`).setAttribute("d", `${hat}L${ground.join("L")}`);
    for (const panel of [0, 1]) put(handles[panel][k], place(panel, knots[k], value));
    handles[0][k].ariaValueNow = value;
    handles[0][k].ariaValueText = decimal(value, 2);
  });
  const {logLikelihood, penalty, Q} = objective(theta);
  const titles = all(".mortlib-title", screen);
  titles[0].textContent = `Your Q = ${decimal(Q, 2)}`;
  titles[1].textContent =
    `Log likelihood ${decimal(logLikelihood, 2)}, less a penalty of ${decimal(penalty, 2)}`;
  const share = best > first ? (Q - first) / (best - first) : 1;
  meter.style.width = `${100 * clamp(share, 0, 1)}%`;
  if (pirls === history.at(-1)) {
    const verdict =
      best - Q < 0.005 ? "You have matched it." : `It beats you by ${decimal(best - Q, 2)}.`;
    report.textContent = `${data.result} ${verdict}`;
  }
}

function set(k, value) {
  theta[k] = clamp(Math.round(100 * value) / 100, -reach, reach);
  draw();
}

plots.forEach((plot, panel) =>
  onDrag(plot, (event) => {
    if (!event.target.matches(".mortlib-handle")) return;
    // Handles overlap, so take the nearest, and not the one on top.
    const away = handles[panel].map((handle) => {
      const box = handle.getBoundingClientRect();
      return Math.hypot(
        box.x + box.width / 2 - event.clientX,
        box.y + box.height / 2 - event.clientY,
      );
    });
    const k = away.indexOf(Math.min(...away));
    const [from, value] = [pointOf(event, plot)[1], theta[k]];
    handles[0][k].focus({preventScroll: true, focusVisible: false});
    return ([, down]) => set(k, value + (down - from) / data.scales[panel][1]);
  }),
);

handles[0].forEach((handle, k) => {
  const by = (change) => () => set(k, theta[k] + change);
  onKeys(handle, {
    ArrowUp: by(0.05), ArrowRight: by(0.05), ArrowDown: by(-0.05), ArrowLeft: by(-0.05),
    PageUp: by(0.5), PageDown: by(-0.5),
  });
});

tryIt.addEventListener("click", async () => {
  for (let step = 1; step < history.length; step++) {
    const [from, to] = history.slice(step - 1);
    report.textContent = `PIRLS, step ${step}: Q = ${decimal(objective(to).Q, 2)}`;
    const finished = await glide(Math.max(300, 1100 / step), (share) => {
      pirls = from.map((value, k) => value + share * (to[k] - value));
      draw();
    });
    if (!finished) return;
  }
  pirls = history.at(-1);
  draw();
});

const invitation = report.textContent;
function reset() {
  interrupt();
  [theta, pirls] = [knots.map(() => 0), null];
  report.textContent = invitation;
  draw();
}
again.addEventListener("click", reset);
reset();
