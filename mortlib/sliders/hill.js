// The reader picks a start. Python has climbed from every one, and listed each trial
// as [across, down, halvings, shortfall]; a trial that was refused has no shortfall.
const {side, climbs, endings} = data;
const [plot] = all(".mortlib-plot"), [handle] = all(".mortlib-handle");
const [title] = all(".mortlib-title"), reports = all(".mortlib-status span");
const part = (name) => figure.querySelector(`[data-part="${name}"]`);
let [column, row] = [data.start % side, Math.floor(data.start / side)];
const here = () => climbs[row * side + column];
const origin = () => [column, side - 1 - row].map((i) => (1000 * i) / (side - 1));

// Draw one method's first `count` trials, and `share` of the next.
function draw(m, count, share = 0) {
  const trials = here().trials[m], route = [origin()], refused = [];
  let tip = origin(), tooFar = "";
  for (const trial of trials.slice(0, count)) {
    tip = trial.slice(0, 2);
    if (trial.length > 3) route.push(tip);
    else refused.push(tip);
    if (trial.length === 3 && !trial[2]) tooFar += through([route.at(-1), tip]);
  }
  const dots = route.slice(1), steps = dots.length, next = trials[count];
  if (share && next) {
    const moving = tip.map((value, i) => value + share * (next[i] - value));
    if (next.length > 3 && !next[2]) route.push(moving);
    else if (!next[2]) tooFar += through([route.at(-1), moving]);
    dots.push(moving);
  }
  const {width, height} = plot.getBoundingClientRect();
  const [w, h] = [width, height].map((length) => 4500 / (length || 400));
  const cross = ([x, y]) =>
    through([[x - w, y - h], [x + w, y + h]]) + through([[x - w, y + h], [x + w, y - h]]);
  part(`route${m}`).setAttribute("d", through(route));
  part(`refused${m}`).setAttribute("d", tooFar);
  part(`stops${m}`).setAttribute("d", dots.map((point) => `M${point}h0`).join(""));
  part(`crosses${m}`).setAttribute("d", refused.map(cross).join(""));
  if (!next) return (reports[m].textContent = endings[here().endings[m]]);
  const length = next[2] ? `1/${2 ** next[2]} of step` : "step";
  const outcome =
    next.length > 3 ? `leaves Q ${decimal(next[3], 2)} below the top` : "would lower Q";
  reports[m].textContent = `${length} ${steps + 1} ${outcome}.`;
}

function drawAll() {
  interrupt();
  put(handle, origin());
  title.textContent = here().title;
  reports.forEach((_, m) => draw(m, here().trials[m].length));
}

async function climb() {
  drawAll();
  const longest = Math.max(...here().trials.map((trials) => trials.length));
  for (let count = 0; count < longest; count++) {
    const frame = (share) => reports.forEach((_, m) => draw(m, count, share));
    if (!(await glide(Math.max(150, 900 * 0.88 ** count), frame))) return;
  }
  drawAll();
}

function moveTo(...place) {
  [column, row] = place.map((i) => clamp(Math.round(i), 0, side - 1));
  drawAll();
}
const pick = ([across, down]) =>
  moveTo(((side - 1) * across) / 1000, (side - 1) * (1 - down / 1000));

// A finger drags only the ring, so that the page still scrolls. A touch elsewhere that
// ends without scrolling is a tap. It is not left to "click", which a browser may skip
// just after a quick drag.
const tap = (event) => event.pointerType === "touch" && event.target !== handle;
onDrag(
  plot,
  (event) => {
    if (tap(event)) return;
    handle.focus({preventScroll: true, focusVisible: false});
    pick(pointOf(event, plot));
    return pick;
  },
  climb,
);
plot.addEventListener("pointerup", (event) => {
  if (!tap(event) || plot.onpointermove) return;
  pick(pointOf(event, plot));
  climb();
});
const by = (right, up) => () => moveTo(column + right, row + up);
onKeys(handle, {
  ArrowRight: by(1, 0), ArrowLeft: by(-1, 0), ArrowUp: by(0, 1), ArrowDown: by(0, -1),
  Enter: climb, " ": climb,
});
all("button")[0].addEventListener("click", climb);
new ResizeObserver(drawAll).observe(plot);
