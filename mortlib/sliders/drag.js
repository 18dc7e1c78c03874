// Call draw(share) on each frame, as share goes from 0 to 1. A later call, or
// interrupt(), ends it early, and it then answers false.
let motion = 0;
const interrupt = () => ++motion;
async function glide(milliseconds, draw) {
  const mine = interrupt(), began = performance.now();
  for (let time = 0; time < 1; ) {
    await new Promise(requestAnimationFrame);
    if (mine !== motion) return false;
    time = Math.min(1, (performance.now() - began) / milliseconds);
    draw(reducedMotion() ? 1 : time * time * (3 - 2 * time));
  }
  return true;
}

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const decimal = (value, digits) =>
  value
    .toLocaleString("en", {minimumFractionDigits: digits, maximumFractionDigits: digits})
    .replace("-", "\u2212");

// Points are [across, down], with the plot from 0 to 1000 both ways.
const through = (points) => (points.length ? "M" + points.join("L") : "");
function pointOf(event, plot) {
  const box = plot.getBoundingClientRect();
  return [
    (1000 * (event.clientX - box.left)) / box.width,
    (1000 * (event.clientY - box.top)) / box.height,
  ];
}
function put(handle, [across, down]) {
  handle.style.left = `${across / 10}%`;
  handle.style.top = `${clamp(down, 0, 1000) / 10}%`;
}

// grab(event) returns a function to call with each point of the drag, or nothing.
function onDrag(plot, grab, drop) {
  plot.addEventListener("pointerdown", (event) => {
    const move = event.button === 0 && grab(event);
    if (!move) return;
    event.preventDefault();
    plot.setPointerCapture(event.pointerId);
    plot.onpointermove = (next) => {
      if (next.pointerId === event.pointerId) move(pointOf(next, plot));
    };
    plot.onpointerup = plot.onpointercancel = () => {
      plot.onpointermove = plot.onpointerup = plot.onpointercancel = null;
      drop?.();
    };
  });
}

function onKeys(handle, actions) {
  handle.addEventListener("keydown", (event) => {
    if (!actions[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    actions[event.key]();
  });
}
