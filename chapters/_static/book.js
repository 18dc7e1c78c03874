// Small repairs to the theme's pages. The book reads without them.

function markEdge(box) {
  const hidden = box.scrollWidth - box.clientWidth - box.scrollLeft;
  box.classList.toggle("more-to-the-right", hidden > 3);
}

// A box that scrolls sideways must show that it does, and be reachable by keyboard.
function markScrollingBoxes() {
  const boxes = document.querySelectorAll(
    "article :is(pre, div.math > mjx-container, span.math.long, .output," +
      " .pst-scrollable-table-container)",
  );
  for (const box of boxes) {
    if (!box.clientWidth) continue;
    markEdge(box);
    box.onscroll = () => markEdge(box);
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  }
}

// Inline maths cannot wrap, so a formula longer than the line scrolls instead.
function boxLongFormulas() {
  for (const formula of document.querySelectorAll("article span.math")) {
    const width = formula.firstElementChild?.getBoundingClientRect().width;
    const line = formula.closest("p, li, dd")?.clientWidth;
    formula.classList.toggle("long", width > line + 1); // clientWidth is rounded
  }
}

// A line may break after a formula, which would strand its full stop on the next.
function keepPunctuationWithFormulas() {
  for (const formula of document.querySelectorAll("article span.math")) {
    const text = formula.nextSibling;
    const marks = text?.nodeValue?.match(/^[.,;:?)]+/)?.[0];
    if (!marks) continue;
    text.nodeValue = text.nodeValue.slice(marks.length);
    formula.append(marks);
  }
}

// An equation a little wider than its box is made smaller, and a very wide one scrolls.
function shrinkWideEquations() {
  const equations = [...document.querySelectorAll("div.math > mjx-container > mjx-math")];
  for (const equation of equations) equation.style.zoom = "";
  const room = equations.map((e) => e.parentElement.clientWidth / e.offsetWidth);
  equations.forEach((equation, i) => {
    if (room[i] < 1) equation.style.zoom = Math.max(0.7, 0.98 * room[i]);
  });
}

function fitBoxes() {
  shrinkWideEquations();
  boxLongFormulas();
  markScrollingBoxes();
}

// Once for each frame, however many folds have opened in it.
let nextFit;
function fitBoxesSoon() {
  cancelAnimationFrame(nextFit);
  nextFit = requestAnimationFrame(fitBoxes);
}

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  keepPunctuationWithFormulas();
  fitBoxes();
  addEventListener("resize", fitBoxes);
  document.addEventListener("toggle", fitBoxesSoon, true);
  document.documentElement.dataset.ready = "";
});

// Search fetches each page for an excerpt, which a page opened from disk may not do.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

// The theme opens a download in a new tab, where a notebook shows as JSON.
addEventListener("DOMContentLoaded", () => {
  for (const link of document.querySelectorAll(".btn-download-source-button")) {
    link.download = "";
  }
});
