// Makes elements and writes numbers. Text always goes in as text, never as markup.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const symbol = ([stem, subscript]) => html("var", {}, stem, html("sub", {}, subscript));

/** Text that is already there is left alone, which spares a layout and a screen reader. */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function button(className, onClick, ...children) {
  const element = html("button", { type: "button", class: className }, ...children);
  element.addEventListener("click", onClick);
  return element;
}

/** A sentence of words.py, with its blanks filled. */
export const say = ({ words }, sentence, blanks = {}) =>
  words[sentence].replace(/\{(\w+)\}/g, (_, name) => blanks[name]);

const grouped = new Intl.NumberFormat("en", { maximumSignificantDigits: 15, useGrouping: "min2" });
const plain = (x) => grouped.format(x).replaceAll(",", "\u202f");
export const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const raised = (power) => String(power).replace(/./g, (digit) => RAISED[digit] ?? "⁻");

/** 0.0125, 12 500 and 1.25×10⁻⁷. */
export function written(x, digits = 4, plainBelow = 1e7) {
  const rounded = Number(x.toPrecision(digits));
  const size = Math.abs(rounded);
  if (size === 0 || (size >= 1e-4 && size < plainBelow)) return plain(rounded);
  const [mantissa, power] = rounded.toExponential().split("e");
  return `${mantissa === "1" ? "" : `${mantissa}×`}10${raised(Number(power))}`;
}
