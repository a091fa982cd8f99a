// The widget: it follows the sliders and presets, has the model solved, and shows the result.

import { Chart } from "./chart.js";
import { button, html, symbol, write, written } from "./elements.js";
import { reproductionNumber } from "./reproduction.js";
import { simulate, Trouble } from "./solver.js";

const SLICE = 40; // milliseconds of work before the page gets a turn

function* attempt(task) {
  try {
    return { value: yield* task };
  } catch (error) {
    if (error instanceof Trouble) return { trouble: error.message };
    throw error;
  }
}

/** The curves and R0 at these values, each as { value } or { trouble }. */
export function* outcome(equations, spec, values) {
  const r0 = yield* attempt(reproductionNumber(equations, spec, values));
  return { r0, run: yield* attempt(simulate(equations, spec, values)) };
}

/** Which side of the threshold R0 is on, its digits, and what it means. */
function verdict({ value, trouble }) {
  if (trouble) return ["none", "", `is not defined here: ${trouble}.`];
  if (Math.abs(value - 1) < 1e-9) {
    return ["at", " = 1", "At the threshold: each case just replaces itself."];
  }
  // Enough digits that 1.0002 does not read as 1.
  const digits = Math.max(4, 2 - Math.floor(Math.log10(Math.abs(value - 1))));
  const text = ` = ${value > 1e-4 && value < 1e3 ? value.toPrecision(digits) : written(value)}`;
  return value > 1
    ? ["above", text, "Above 1: a few cases can start an outbreak."]
    : ["below", text, "Below 1: a few cases cannot start an outbreak."];
}

class Explorer {
  constructor(equations, model, element) {
    this.equations = equations;
    this.model = model;
    this.element = element;
    this.spec = model.get("spec");
    this.log = this.spec.log;
    this.charts = this.spec.panels.map(
      (panel) => new Chart(this.spec, panel, (t) => this.point(t)),
    );
    this.presets = this.spec.cases.map(({ title }, i) =>
      button("hv-button", () => this.choose(i), title || "Reset"),
    );
    this.scale = button("hv-button", () => this.draw(!this.log), "Log scale");
    this.clock = html("span", { class: "hv-clock" });
    this.trouble = html("div", { class: "hv-trouble", role: "alert" });
    this.digits = html("span");
    this.meaning = html("span", { class: "hv-meaning" });
    const r0 = html("strong", {}, symbol(["R", "0"]), this.digits);
    this.r0 = html("div", { class: "hv-r0", role: "status" }, r0, " ", this.meaning);
    const [reset, ...presets] = this.presets;
    const tools = html("div", { class: "hv-tools" }, this.scale, reset);
    const panels = this.charts.map((chart) => chart.element);
    element.classList.add("hv-charts");
    element.append(
      html("div", { class: "hv-buttons" }, ...presets, tools),
      html("div", { class: "hv-panels" }, ...panels, this.trouble),
      html("div", { class: "hv-note" }, this.clock, ` Faint lines: ${this.spec.reference}.`),
      this.r0,
    );
    this.point(null);
  }

  values() {
    const values = [...this.spec.cases[this.model.get("case")].values];
    for (const [i, { index, stops }] of this.spec.sliders.entries()) {
      values[index] = stops[this.model.get(`stop_${i}`)];
    }
    return values;
  }

  choose(number) {
    const { values } = this.spec.cases[number];
    if (number === 0) {
      for (const chart of this.charts) chart.reset();
      this.draw(this.spec.log);
    }
    this.model.set("case", number);
    for (const [i, { index, stops }] of this.spec.sliders.entries()) {
      this.model.set(`stop_${i}`, stops.indexOf(values[index]));
    }
    this.model.save_changes();
  }

  /** Drops any work in hand. Changes that come together, as a preset's do, are solved once. */
  update() {
    const work = this.solve();
    this.work = work;
    const resume = () => {
      const until = performance.now() + SLICE;
      while (this.work === work && !work.next().done) {
        if (performance.now() < until) continue;
        this.element.setAttribute("aria-busy", true);
        setTimeout(resume);
        return;
      }
    };
    queueMicrotask(resume);
  }

  *solve() {
    const { equations, spec } = this;
    const values = this.values();
    const matches = spec.cases.map(
      (each) => JSON.stringify(each.values) === JSON.stringify(values),
    );
    this.default ??= yield* outcome(equations, spec, spec.cases[0].values);
    this.result = matches[0] ? this.default : yield* outcome(equations, spec, values);

    const { r0, run } = this.result;
    const [side, digits, meaning] = verdict(r0);
    this.r0.dataset.side = side;
    write(this.digits, digits);
    write(this.meaning, meaning);
    write(this.trouble, run.trouble ? `No curves at these values. ${run.trouble}` : "");
    for (let i = 1; i < matches.length; i++) this.presets[i].ariaPressed = matches[i];
    this.element.removeAttribute("aria-busy");
    this.draw(this.log);
  }

  draw(log) {
    this.log = log;
    this.scale.ariaPressed = log;
    if (!this.result) return;
    const scene = { run: this.result.run.value, reference: this.default.run.value, log };
    for (const chart of this.charts) chart.draw(scene);
    this.announce();
  }

  point(time) {
    this.clock.textContent = `Values at time ${written(time ?? this.spec.span[1], 8)}.`;
    for (const chart of this.charts) chart.point(time);
  }

  /** Marks the box around the widget and its sliders, once there is one, and names the sliders. */
  announce() {
    const box = this.element.closest(".hv-explorer");
    if (!box || !this.result) return;
    const sliders = [...box.querySelectorAll(".hv-slider")];
    const handles = sliders.map((slider) => slider.querySelector(".noUi-handle"));
    if (handles.filter(Boolean).length < this.spec.sliders.length) return;
    for (const [i, { name, texts, unit }] of this.spec.sliders.entries()) {
      handles[i].ariaLabel = name;
      handles[i].ariaValueText = `${texts[this.model.get(`stop_${i}`)]} ${unit}`.trim();
    }
    box.dataset.r0 = this.result.r0.value ?? "";
  }
}

export function mount(equations, { model, el }) {
  const explorer = new Explorer(equations, model, el);
  const update = () => explorer.update();
  const traits = ["case", ...explorer.spec.sliders.map((_, i) => `stop_${i}`)];
  for (const trait of traits) model.on(`change:${trait}`, update);

  // The widget is drawn before it is put on the page, and its sliders may follow later still.
  const arrivals = new MutationObserver(() => {
    if (!el.closest("[data-r0]")) explorer.announce();
  });
  const sizes = new ResizeObserver((entries) => {
    for (const { target, contentRect } of entries) {
      const chart = explorer.charts.find(({ frame }) => frame === target);
      chart.size = contentRect;
      chart.draw();
    }
    const box = el.closest(".hv-explorer");
    if (box) arrivals.observe(box, { childList: true, subtree: true });
    explorer.announce();
  });
  for (const chart of explorer.charts) sizes.observe(chart.frame);
  update();
  return () => {
    explorer.work = null;
    sizes.disconnect();
    arrivals.disconnect();
    for (const trait of traits) model.off(`change:${trait}`, update);
  };
}
