// Show the state that the controls name. The last control changes fastest in the list.
const inputs = all("input"), [chart] = all(".mortlib-chart");

function show() {
  let state = 0;
  inputs.forEach((input, k) => {
    const text = data.texts[k][input.value];
    input.setAttribute("aria-valuetext", text);
    input.parentNode.querySelector("output").textContent = text;
    state = state * data.texts[k].length + Number(input.value);
  });
  chart.innerHTML = data.states[state].map((i) => data.pieces[i]).join("");
}
figure.addEventListener("input", show);

// A line with the same look and number of points as before glides to its new place.
const lines = () =>
  all(".mortlib-panel").flatMap((panel, k) =>
    all("path[vector-effect]", panel).map((path) => {
      const d = path.getAttribute("d");
      return [k + path.outerHTML.replace(d, d.replace(/[^a-z]/gi, "")), path];
    }),
  );
function advance(input) {
  const before = lines();
  input.value = (Number(input.value) + 1) % (Number(input.max) + 1);
  show();
  for (const [look, path] of reducedMotion() ? [] : lines()) {
    const at = before.findIndex(([earlier]) => earlier === look);
    if (at < 0) continue;
    const ends = [before.splice(at, 1)[0][1], path];
    const d = ends.map((end) => `path("${end.getAttribute("d")}")`);
    path.animate({d}, {duration: 450, easing: "ease-in-out"});
  }
}

inputs.forEach((input, k) => {
  const button = input.closest(".mortlib-row").querySelector("button");
  if (!button) return;
  if (!data.plays[k]) return button.addEventListener("click", () => advance(input));

  let playing, inView, timer;
  function play(on) {
    playing = on;
    button.textContent = on ? "Pause" : "Play";
    // A screen reader would otherwise read out every step.
    input.parentNode.querySelector("output").ariaLive = on ? "off" : "polite";
    clearInterval(timer);
    if (on && inView) timer = setInterval(() => advance(input), 1600);
  }
  play(!reducedMotion());
  new IntersectionObserver((seen) => {
    inView = seen.at(-1).isIntersecting;
    play(playing);
  }).observe(chart);
  button.addEventListener("click", () => {
    play(!playing);
    if (playing) advance(input);
  });
  for (const touch of ["input", "focus"]) input.addEventListener(touch, () => play(false));
});
