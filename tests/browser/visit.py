"""A reader's visit to a page, and the faults that can be seen there."""

from urllib.parse import urlsplit

from axe_playwright_python.base import AXE_SCRIPT

DESKTOP = {"viewport": {"width": 1400, "height": 900}, "color_scheme": "light"}
PHONE = {
    "viewport": {"width": 390, "height": 844},
    "color_scheme": "dark",
    "has_touch": True,
}
MOVING = {"reduced_motion": "no-preference"}

UNTYPESET = r"""() => {
  const faults = [];
  for (const e of document.querySelectorAll("article .math"))
    if (!e.querySelector("mjx-container")) faults.push(e.textContent);
  for (const e of document.querySelectorAll("article [data-mjx-error]"))
    faults.push(e.dataset.mjxError);
  const CODE = "pre, code, script, style, .math, .output, .sig, .field-list strong";
  const prose = document.querySelector("article").cloneNode(true);
  for (const e of prose.querySelectorAll(CODE)) e.remove();
  const markup = /.{0,20}(\$|\\[a-zA-Z(\[]|```|\*\*\w|\]\(|\{\w+\}`|:\w+:`).{0,20}/g;
  return faults.concat(prose.textContent.match(markup) ?? []);
}"""

# Whatever is wider than its place must be in a box that scrolls to both its ends.
CUT_OFF = """() => {
  const faults = [];
  const article = document.querySelector("article");
  const things = "mjx-math, table, img, pre, code, .mortlib-chart, input, output";
  for (const e of article.querySelectorAll(things)) {
    const rect = e.getBoundingClientRect();
    if (!rect.width || e.closest("mjx-assistive-mml")) continue;
    let box = e.parentElement;
    while (box !== article && getComputedStyle(box).overflowX === "visible")
      box = box.parentElement;
    const frame = box.getBoundingClientRect();
    const overflow = getComputedStyle(box).overflowX;
    const scrolls = box !== article && /auto|scroll/.test(overflow);
    if (rect.left < frame.left - 2 || (rect.right > frame.right + 2 && !scrolls)
        || rect.top < frame.top - 2 || rect.bottom > frame.bottom + 2)
      faults.push(`${e.localName}: ${e.parentElement.textContent.slice(0, 60)}`);
  }
  if (document.documentElement.scrollWidth > document.documentElement.clientWidth)
    faults.push("the page scrolls sideways");
  return faults;
}"""

BAD_IMAGES = """() => [...document.querySelectorAll("article img")]
  .filter(e => !e.alt.trim() || e.alt.includes("_images/") || !e.naturalWidth
            || e.naturalWidth < 1.9 * e.clientWidth)
  .map(e => e.outerHTML)"""

# Axe spends most of its time on contrast, over thousands of like words of code and
# cells of tables. Texts of one look, on the same backgrounds, have the same contrast.
INACCESSIBLE = r"""async () => {
  const article = document.querySelector("article.bd-article");
  const BACKDROP = ["background", "opacity", "filter", "mixBlendMode", "clipPath"];
  const INK = ["color", "fill", "fontSize", "fontWeight", "textShadow", "visibility"];
  const read = (e, keys, style = getComputedStyle(e)) => keys.map(k => style[k]).join();
  const clear = read(document.head, BACKDROP), backdrops = new Map(), seen = new Map();
  for (const e of article.querySelectorAll(":not(mjx-math *)")) {
    const own = read(e, BACKDROP), behind = backdrops.get(e.parentElement) ?? "";
    backdrops.set(e, own === clear ? behind : behind + own);
    const text = [...e.childNodes].map(n => n.nodeType === 3 ? n.data : "").join("");
    if (!text.trim()) continue;
    // Axe passes over lone letters, punctuation, and what is scrolled out of sight.
    const letters = Math.min(2, text.replace(/[^\p{L}\p{N}]/gu, "").length);
    const {width, right} = e.getBoundingClientRect();
    const inSight = width > 0 && right < innerWidth;
    const look = [backdrops.get(e), read(e, INK), letters, inSight].join();
    seen.set(look, (seen.get(look) ?? 0) + 1);
    e.toggleAttribute("data-sample", seen.get(look) <= 2);
  }
  // Axe measures every element, and most are bits of formulas or words of code that are
  // not in the sample. Take those out, and keep the room that they took.
  const formulas = [...article.querySelectorAll("mjx-math")];
  const sizes = formulas.map(e => [e.offsetWidth, e.offsetHeight]);
  formulas.forEach((e, i) => {
    e.replaceChildren();
    const [width, height] = sizes[i].map(length => `${length}px`);
    Object.assign(e.style, {display: "inline-block", width, height});
  });
  for (const e of article.querySelectorAll("mjx-container math")) e.replaceChildren();
  for (const line of article.querySelectorAll("pre .line"))
    if (!line.querySelector("[data-sample]")) line.textContent = line.textContent;
  axe.configure({rules: [{id: "color-contrast", selector: "[data-sample]"}]});
  const only = {resultTypes: ["violations"], selectors: false, preload: false};
  const {violations} = await axe.run(article, only);
  return violations.filter(v => ["serious", "critical"].includes(v.impact)).flatMap(
    v => v.nodes.map(n => `${v.id}: ${n.html.slice(0, 120)} ${n.failureSummary}`));
}"""


class Visit:
    """`problems` gathers script errors, failed requests and requests to other hosts."""

    def __init__(self, page, url):
        self.page = page
        page.on("pageerror", lambda error: self.problems.append(f"script: {error}"))
        page.on("console", self._on_console)
        page.context.on("request", self._on_request)
        self.go(url)

    def go(self, url):
        """Load a page, and forget the last one's problems."""
        self.problems, self._host = [], urlsplit(url).netloc
        self.page.goto(url)

    def _on_request(self, request):
        url = urlsplit(request.url)
        if url.scheme.startswith("http") and url.netloc != self._host:
            self.problems.append(f"another host: {request.url}")

    def _on_console(self, message):
        if message.type == "error":
            self.problems.append(f"console: {message.text} {message.location['url']}")

    def wait_until_ready(self):
        """book.js marks the page once its maths is typeset and its fonts have come."""
        self.page.wait_for_selector("html[data-ready]", state="attached")

    def open_every_fold(self):
        self.page.evaluate(
            """async () => {
              const folds = document.querySelectorAll("article details:not([open])");
              await Promise.all([...folds].map(fold => new Promise(opened => {
                fold.addEventListener("toggle", opened);
                fold.open = true;
              })));
              await document.fonts.ready;
              await Promise.allSettled(document.getAnimations().map(a => a.finished));
              dispatchEvent(new Event("resize"));
            }"""
        )

    def untypeset(self):
        return self.page.evaluate(UNTYPESET)

    def cut_off(self):
        return self.page.evaluate(CUT_OFF)

    def bad_images(self):
        """Images that are broken, lack alt text, or would blur on a dense screen."""
        return self.page.evaluate(BAD_IMAGES)

    def inaccessible(self):
        """What axe-core finds serious or critical in the book's own content.

        This empties the page's formulas, so look at everything else first.
        """
        self.page.evaluate(AXE_SCRIPT)
        return self.page.evaluate(INACCESSIBLE)
