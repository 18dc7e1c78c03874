"use strict";
// Search, select and sort. Every finding is on the page without this script.
// Names come from the user's files, so they are only ever set as text.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const collator = new Intl.Collator(undefined, { numeric: true });
const MOST_MATCHES = 8;

function element(tag, text) {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

// So that "aero" finds Ærø, and "st johns" finds St. Johns.
const PLAIN = { ø: "o", æ: "ae", œ: "oe", ł: "l", ß: "ss", đ: "d", ð: "d", ı: "i" };
function folded(text) {
  const bare = text.toLowerCase().normalize("NFKD").replace(/\p{M}|['’.]/gu, "");
  const plain = bare.replace(/[øæœłßđðı]/g, (letter) => PLAIN[letter]);
  return plain.replace(/[\s,-]+/g, " ").trim();
}

function fill(card, profile) {
  for (const e of all("[data-text]", card)) e.textContent = profile[e.dataset.text];
  for (const e of all("[data-if]", card))
    e.toggleAttribute("hidden", profile[e.dataset.if] === "");
  for (const e of all("[data-set]", card))
    for (const pair of e.dataset.set.split(" ")) {
      const [name, slot] = pair.split(":"), value = profile[slot];
      if (value === "") e.removeAttribute(name);
      else e.setAttribute(name, name === "d" ? value : `${value}%`);
    }
}

function enableProfiles({ slots, areas, parts, shapes }) {
  const [search, count, matches, chosen] =
    ["search", "count", "matches", "chosen"].map(byId);
  const names = areas.map(([name]) => folded(name));
  const codes = areas.map(([, codes]) => folded(codes));

  function show(area) {
    const [name, codes, ...profiles] = areas[area];
    chosen.querySelector("h3").replaceChildren(`${name} `, element("small", codes));
    all(".card", chosen).forEach((card, i) => {
      card.hidden = !profiles[i];
      if (profiles[i])
        fill(card, Object.fromEntries(slots.map((slot, j) => [slot, profiles[i][j]])));
    });
    chosen.hidden = false;
    for (const button of matches.children)
      button.setAttribute("aria-pressed", Number(button.dataset.area) === area);
    outline(shapes.findIndex((inside) => inside.includes(area)));
  }

  function outline(shape) {
    for (const group of all(".picked")) {
      const use = document.createElementNS(group.namespaceURI, "use");
      use.setAttribute("href", `#s${shape}`);
      group.replaceChildren(...(shape < 0 ? [] : [use]));
    }
  }

  // Show the first of these areas, and offer the others.
  function offer(found, most) {
    const offered = found.length > 1 ? found.slice(0, most) : [];
    byId("example")?.remove();
    matches.replaceChildren(...offered.map((area) => {
      const button = element("button", areas[area][0]);
      button.dataset.area = area;
      return button;
    }));
    if (found.length) return show(found[0]);
    chosen.hidden = true;
    outline(-1);
  }

  function matching(wanted) {
    const words = wanted.split(" "), found = [[], [], []];
    names.forEach((name, area) => {
      const both = `${name} ${codes[area]}`;
      if (name === wanted || codes[area].split(" ").includes(wanted)) found[0].push(area);
      else if (name.startsWith(wanted)) found[1].push(area);
      else if (words.every((word) => both.includes(word))) found[2].push(area);
    });
    return found.flatMap((some) => some.sort((a, b) => collator.compare(names[a], names[b])));
  }

  search.addEventListener("input", () => {
    const wanted = folded(search.value), found = wanted ? matching(wanted) : [];
    const n = found.length, more = n > MOST_MATCHES ? " Type more to narrow them." : "";
    if (n > 1) count.textContent = `${n.toLocaleString("en")} areas match.${more}`;
    else if (n) count.textContent = `Showing ${areas[found[0]][0]}.`;
    else count.textContent = wanted && "No area has that name or code.";
    offer(found, MOST_MATCHES);
  });
  search.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && search.value && !chosen.hidden) chosen.focus();
  });

  document.addEventListener("click", ({ target }) => {
    const named = target.closest("[data-area]"), shape = target.closest(".map > use");
    if (named?.parentElement === matches) return show(Number(named.dataset.area));
    let found = named ? [Number(named.dataset.area), ...(parts[named.dataset.area] ?? [])] : [];
    if (shape) found = shapes[shape.getAttribute("href").slice("#s".length)];
    if (!found.length) return;
    search.value = count.textContent = "";
    offer(found);
    byId("profiles").scrollIntoView();
    chosen.focus({ preventScroll: true });
  });
}

// A column sorts by its numbers, or by name. Cells with no number go last.
function enableSorting(header) {
  const button = element("button", header.textContent), column = header.cellIndex;
  // A button in a header is not repeated on the next sheet of paper, but text is.
  header.replaceChildren(button, element("span", header.textContent));
  button.addEventListener("click", () => {
    const table = header.closest("table"), body = table.tBodies[0];
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of all("thead th", table)) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const rows = [...body.rows].map((row) => {
      const text = row.cells[column].textContent;
      return { row, text, number: parseFloat(text.replaceAll(",", "")) };
    });
    rows.sort((a, b) => column === 0
      ? sign * collator.compare(a.text, b.text)
      : isNaN(a.number) - isNaN(b.number) || sign * (a.number - b.number) || 0);
    body.replaceChildren();
    for (const { row } of rows) body.append(row);
  });
}

// Some folds are opened for printing, and closed again afterwards.
let opened = [];
addEventListener("beforeprint", () => {
  opened = all("details.printed:not([open])");
  for (const fold of opened) fold.open = true;
});
addEventListener("afterprint", () => {
  for (const fold of opened) fold.open = false;
});

// The style sheet opens these on a wide screen, but only in recent browsers.
if (matchMedia("(width > 36rem)").matches)
  for (const fold of all(".roomy")) fold.open = true;

if (byId("data")) enableProfiles(JSON.parse(byId("data").textContent));
all("section thead th").forEach(enableSorting);
document.documentElement.classList.add("has-script");
