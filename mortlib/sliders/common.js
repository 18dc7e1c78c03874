const all = (selector, within = figure) => [...within.querySelectorAll(selector)];
const reducedMotion = () => matchMedia("(prefers-reduced-motion: reduce)").matches;
