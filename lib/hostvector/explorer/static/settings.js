// What the reader has set: a case, the stop of each slider, and any value typed between two stops.

import { RAISED } from "./elements.js";

const PLAIN = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i;
// A number whose thousands may be set apart, and what sets them apart.
const THOUSANDS = [
  [/^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/, /,/g],
  [/^[-+]?[1-9]\d{0,2}(\s\d{3})+([.,]\d*)?$/, /\s/g],
  [/^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/, /\./g],
];

/** A number as a keyboard can type it: 3.9e-5 for 3.9×10⁻⁵. */
export const typeable = (text) =>
  text
    .replace(/[−⁻]/g, "-")
    .replace("×10", "e")
    .replace(/./g, (letter) => (RAISED.includes(letter) ? RAISED.indexOf(letter) : letter));

/** The numbers that a text may mean. The first takes a comma or a point as the decimal mark. */
export function numbersIn(text) {
  const bare = typeable(text.trim());
  const grouped = THOUSANDS.filter(([form]) => form.test(bare));
  const texts = grouped.map(([, thousands]) => bare.replace(thousands, ""));
  if (PLAIN.test(bare)) texts.unshift(bare);
  return texts.map((each) => Number(each.replace(",", ".")));
}

function nearestStop(stops, value) {
  const gap = (k) => Math.abs(stops[k] - value);
  return stops.reduce((best, _, k) => (gap(k) < gap(best) ? k : best), 0);
}

export class Settings {
  constructor(model) {
    this.model = model;
    this.spec = model.get("spec");
    this.traits = ["case", "typed", ...this.spec.sliders.map((_, i) => `stop_${i}`)];
  }

  /** A typed value holds until its slider leaves the stop at which it was put. */
  typed(i) {
    const [stop, value] = this.model.get("typed")[i] ?? [];
    return stop === this.model.get(`stop_${i}`) ? value : undefined;
  }

  value(i) {
    return this.typed(i) ?? this.spec.sliders[i].stops[this.model.get(`stop_${i}`)];
  }

  text(i) {
    const typed = this.typed(i);
    if (typed !== undefined) return Math.abs(typed) < 1e-4 ? typed.toExponential() : String(typed);
    return typeable(this.spec.sliders[i].texts[this.model.get(`stop_${i}`)]);
  }

  /** Every parameter's value, then the initial condition. */
  values() {
    const values = [...this.spec.cases[this.model.get("case")].values];
    for (const [i, { index }] of this.spec.sliders.entries()) values[index] = this.value(i);
    return values;
  }

  /** Where the chosen case differs from the default, and no slider shows it. */
  unseen() {
    const { cases, sliders } = this.spec;
    const [chosen, usual] = [cases[this.model.get("case")].values, cases[0].values];
    const differs = (k) => JSON.stringify(chosen[k]) !== JSON.stringify(usual[k]);
    return [...chosen.keys()].filter((k) => differs(k) && !sliders.some((s) => s.index === k));
  }

  inRange(i, value) {
    const { stops } = this.spec.sliders[i];
    return stops[0] <= value && value <= stops.at(-1);
  }

  /** Returns whether the slider can take the value, and changes nothing if it cannot. */
  set(i, value) {
    const { stops } = this.spec.sliders[i];
    if (!this.inRange(i, value)) return false;
    const stop = nearestStop(stops, value);
    const { [i]: _, ...others } = this.model.get("typed");
    this.model.set("typed", value === stops[stop] ? others : { ...others, [i]: [stop, value] });
    this.model.set(`stop_${i}`, stop);
    this.model.save_changes();
    return true;
  }

  choose(number) {
    const { values } = this.spec.cases[number];
    this.model.set("case", number);
    this.model.set("typed", {});
    for (const [i, { index, stops }] of this.spec.sliders.entries()) {
      this.model.set(`stop_${i}`, stops.indexOf(values[index]));
    }
    this.model.save_changes();
  }

  /** Or a slider that came back to its stop would find the typed value still there. */
  forgetOverruled() {
    const all = Object.entries(this.model.get("typed"));
    const kept = all.filter(([i]) => this.typed(i) !== undefined);
    if (kept.length === all.length) return;
    this.model.set("typed", Object.fromEntries(kept));
    this.model.save_changes();
  }
}
