// An explorer's settings as the query of an address. Nothing read from one is ever shown or run:
// it becomes a number in range, or is refused. A name with a hyphen cannot be a model's.

import { numbersIn } from "./settings.js";

const curvesOf = (explorer) => explorer.charts.flatMap((chart) => chart.curves);
const nameOf = ({ parameters, compartments }, index) => [...parameters, ...compartments][index];

/** `place` is the element that holds the explorer on a page of the site. */
export function linkTo(explorer, place) {
  const { spec, settings } = explorer;
  const query = new URLSearchParams({ "hv-explorer": place.dataset.number });
  for (const [i, { index }] of spec.sliders.entries()) {
    query.set(nameOf(spec, index), settings.value(i));
  }
  query.set("hv-case", settings.model.get("case"));
  query.set("hv-log", Number(explorer.log));
  query.set("hv-shown", String(curvesOf(explorer).map((c) => Number(!c.hidden))).replace(/,/g, ""));
  return new URL(`?${query}#${place.id}`, location.href).href;
}

/** Sets the explorer as the page's address says. Returns whether it could take all of that. */
export function follow(explorer, place) {
  const { spec, settings, fields } = explorer;
  const query = new URLSearchParams(location.search);
  if ((query.get("hv-explorer") ?? "1") !== place.dataset.number) return true;
  let whole = true;
  function take(name, accepts) {
    if (query.has(name) && !accepts(query.get(name))) whole = false;
  }

  take("hv-case", (text) => {
    if (!spec.cases.some((_, i) => String(i) === text)) return false;
    settings.choose(Number(text));
    return true;
  });
  take("hv-log", (text) => {
    if (text !== "0" && text !== "1") return false;
    explorer.log = text === "1";
    return true;
  });
  take("hv-shown", (text) => {
    const curves = curvesOf(explorer);
    if (!/^[01]*$/.test(text) || text.length !== curves.length) return false;
    for (const [i, curve] of curves.entries()) curve.hidden = text[i] === "0";
    return true;
  });
  for (const [index, name] of [...spec.parameters, ...spec.compartments].entries()) {
    take(name, (text) => {
      const i = spec.sliders.findIndex((slider) => slider.index === index);
      // In an address, a point is the decimal mark, and a comma that can set thousands apart does.
      const value = numbersIn(text).at(text.includes(",") ? -1 : 0);
      if (i >= 0 && settings.set(i, value)) return true;
      fields[i]?.refuse("badLinkValue");
      return false;
    });
  }
  return whole;
}
