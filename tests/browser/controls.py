"""Work every slider on a page, by keyboard or by finger."""

from playwright.sync_api import expect

# A checksum of each chart, since the charts themselves are slow to fetch at every step.
CHARTS = """() => [...document.querySelectorAll(".mortlib-chart")].map(chart => {
  const html = chart.innerHTML;
  if (html.includes("Traceback")) throw new Error(chart.innerText);
  let sum = 0;
  for (let i = 0; i < html.length; i++) sum = (31 * sum + html.charCodeAt(i)) | 0;
  return sum;
})"""

# The room that a phone's browser leaves, less the site's header.
TOO_TALL = """() => [...document.querySelectorAll(".mortlib-slider")].flatMap(box => {
  const plots = [...box.querySelectorAll(".mortlib-plot")].filter(e => e.offsetWidth);
  const bottom = Math.max(...plots.map(plot => plot.getBoundingClientRect().bottom));
  const height = bottom - box.getBoundingClientRect().top;
  return height > innerHeight - 56 ? [`${height}: ${box.innerText}`] : [];
})"""


def count_sliders(page):
    """How many sliders the stored notebook shows. Each describes itself in words."""
    return sum(
        output.get("data", {}).get("text/plain", "").startswith("Slider at")
        for cell in page.read().cells
        for output in cell.get("outputs", [])
    )


def controls(page):
    """Each control, with the index of its figure on the page."""
    for index, figure in enumerate(page.locator(".mortlib-slider").all()):
        for label in figure.locator("label").all():
            yield index, label.locator("input"), label.locator("output")


def work_by_keyboard(page):
    """Each control must change its own figure, and no other."""
    for index, control, shown in controls(page):
        start = control.input_value()
        control.press("Home")
        before, values, drawn = page.evaluate(CHARTS), [], set()
        for _ in range(int(control.get_attribute("max")) + 1):
            now = page.evaluate(CHARTS)
            drawn.add(now[index])
            values.append(shown.text_content())
            now[index] = before[index]
            assert now == before, "another figure moved"
            page.keyboard.press("ArrowRight")
        assert len(drawn) > 1, f"{values} all give one figure"
        assert len(set(values)) == len(values), f"{values} repeat"
        control.fill(start)
    for ring in page.locator(".mortlib-handle[tabindex]:visible").all():
        before = ring.get_attribute("style")
        for key in ("ArrowUp", "ArrowDown", "ArrowDown"):
            ring.press(key)
        assert ring.get_attribute("style") != before


def work_by_finger(page):
    for _, control, shown in controls(page):
        before = shown.text_content()
        box = control.bounding_box()
        x = box["width"] - 3 if control.input_value() == "0" else 3
        control.tap(position={"x": x, "y": box["height"] / 2})
        expect(shown).not_to_have_text(before)
