// The widget: it follows the sliders and presets, has the model solved, and shows the result.

import { Chart } from "./chart.js";
import { button, html, say, symbol, write, written } from "./elements.js";
import { Field } from "./field.js";
import { follow, linkTo } from "./link.js";
import { reproductionNumber } from "./reproduction.js";
import { Settings, typeable } from "./settings.js";
import { simulate, Trouble } from "./solver.js";

const SLICE = 40; // milliseconds of work before the page gets a turn
const NARROW = 512; // pixels of an explorer's width, below which its charts are stacked
const BARS = 60; // pixels of a phone's screen that the site's header covers

function* attempt(spec, task) {
  try {
    return { value: yield* task };
  } catch (error) {
    if (error instanceof Trouble) return { trouble: say(spec, error.message, error.blanks) };
    throw error;
  }
}

/** The curves and R0 at these values, each as { value } or { trouble }. */
export function* outcome(equations, spec, values) {
  const r0 = yield* attempt(spec, reproductionNumber(equations, spec, values));
  return { r0, run: yield* attempt(spec, simulate(equations, spec, values)) };
}

/** Which side of the threshold R0 is on, its digits, and what it means. */
function verdict({ words }, { value, trouble }) {
  if (trouble) return ["none", "", `${words.noR0} ${trouble}`];
  if (Math.abs(value - 1) < 1e-9) return ["at", " = 1", words.at];
  if (value === 0) return ["below", " = 0", words.zero];
  // Enough digits that 1.0002 does not read as 1.
  const digits = Math.max(4, 2 - Math.floor(Math.log10(Math.abs(value - 1))));
  const text = ` = ${value > 1e-4 && value < 1e3 ? value.toPrecision(digits) : written(value)}`;
  return value > 1 ? ["above", text, words.above] : ["below", text, words.below];
}

class Explorer {
  constructor(equations, model, element) {
    this.equations = equations;
    this.settings = new Settings(model);
    this.element = element;
    this.spec = model.get("spec");
    const { words } = this.spec;
    this.log = this.spec.log;
    this.charts = this.spec.panels.map(
      (panel) => new Chart(this.spec, panel, (t) => this.point(t)),
    );
    this.fields = this.spec.sliders.map((_, i) => new Field(this.settings, i));
    this.presets = this.spec.cases.map(({ title }, i) =>
      button("hv-button", () => this.choose(i), title || words.reset),
    );
    this.scale = button("hv-button", () => this.draw(!this.log), words.log);
    this.clock = html("span", { class: "hv-clock" });
    this.trouble = html("div", { class: "hv-trouble", role: "alert" });
    this.digits = html("span");
    this.meaning = html("span", { class: "hv-meaning" });
    const r0 = html("strong", {}, symbol(["R", "0"]), this.digits);
    this.r0 = html("div", { class: "hv-r0", role: "status" }, r0, " ", this.meaning);
    this.notice = html("div", { class: "hv-notice", "aria-live": "polite" });
    this.unseen = html("div", { class: "hv-unseen", "aria-live": "polite" });
    this.tabs = this.charts.map(({ title }, i) => button("hv-tab", () => this.front(i), title));
    const [reset, ...presets] = this.presets;
    this.tools = html("div", { class: "hv-tools" }, this.scale, reset);
    const panels = this.charts.map((chart) => chart.element);
    element.classList.add("hv-charts");
    element.append(
      html("div", { class: "hv-buttons" }, ...presets, this.tools),
      this.notice,
      this.unseen,
      html("div", { class: "hv-tabs" }, ...(panels.length > 1 ? this.tabs : [])),
      html("div", { class: "hv-panels", "data-busy": words.busy }, ...panels, this.trouble),
      html("div", { class: "hv-note" }, this.clock, " ", say(this.spec, "faint", this.spec)),
    );
    if (this.spec.infects) element.append(this.r0);
    this.point(null);
    this.front(0);
  }

  /** Chooses the chart that shows where there is room for only one. */
  front(number) {
    for (const [i, chart] of this.charts.entries()) {
      chart.element.classList.toggle("hv-behind", i !== number);
      this.tabs[i].ariaPressed = i === number;
    }
  }

  /** On a phone, the charts and the sliders must share one screen. */
  fit() {
    const { box, element } = this;
    if (!box?.offsetWidth || box.offsetWidth === this.fittedTo) return;
    this.fittedTo = box.offsetWidth;
    box.classList.remove("hv-compact");
    const { top } = element.querySelector(".hv-panels").getBoundingClientRect();
    const isTall = box.getBoundingClientRect().bottom - top > window.innerHeight - BARS;
    box.classList.toggle("hv-compact", isTall && box.offsetWidth < NARROW);
  }

  /** A preset's values that have no slider stay in force after a slider moves, so they are listed. */
  listUnseen() {
    const { spec, settings } = this;
    const chosen = spec.cases[settings.model.get("case")];
    if (chosen === this.listed) return;
    this.listed = chosen;
    const entries = settings.unseen().map((k) => {
      const time = k < spec.parameters.length ? "" : `(${written(spec.span[0], 8)})`;
      const value = chosen.values[k].times ? spec.words.schedule : written(chosen.values[k], 6);
      return html("span", {}, symbol(spec.symbols[k]), `${time} = ${value}`);
    });
    const opening = say(spec, "preset", { preset: chosen.title });
    const list = entries.flatMap((entry, i) => [i ? "; " : " ", entry]);
    this.unseen.replaceChildren(...(entries.length ? [opening, ...list] : []));
  }

  choose(number) {
    if (number === 0) {
      for (const chart of this.charts) chart.reset();
      this.log = this.spec.log;
    }
    for (const field of this.fields) field.refusal.remove();
    this.settings.choose(number);
    this.update(); // even if no value has changed, a half-typed number must go
  }

  /** Drops any work in hand. Changes that come together, as a preset's do, are solved once. */
  update() {
    if (this.box) write(this.notice, "");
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
    for (const field of this.fields) field.show();
    this.listUnseen();
    const values = this.settings.values();
    const matches = spec.cases.map(
      (each) => JSON.stringify(each.values) === JSON.stringify(values),
    );
    this.default ??= yield* outcome(equations, spec, spec.cases[0].values);
    this.result = matches[0] ? this.default : yield* outcome(equations, spec, values);

    const { r0, run } = this.result;
    const [side, digits, meaning] = verdict(spec, r0);
    this.r0.dataset.side = side;
    write(this.digits, digits);
    write(this.meaning, meaning);
    write(this.trouble, run.trouble ? `${spec.words.noCurves} ${run.trouble}` : "");
    for (let i = 1; i < matches.length; i++) this.presets[i].ariaPressed = matches[i];
    this.element.removeAttribute("aria-busy");
    this.solved = this.work;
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
    const blanks = { time: written(time ?? this.spec.span[1], 8) };
    this.clock.textContent = say(this.spec, "clock", blanks);
    for (const chart of this.charts) chart.point(time);
  }

  /** Marks the box around the widget and its sliders, once there is one, with the R0 shown. */
  announce() {
    this.box ??= this.settleIn();
    if (this.box && this.solved === this.work) this.box.dataset.r0 = this.result.r0.value ?? "";
  }

  /** Returns the box, if it and all its sliders have arrived. */
  settleIn() {
    const box = this.element.closest(".hv-explorer");
    const rows = box?.querySelectorAll(".hv-slider:has(.noUi-handle, .ui-slider-handle)");
    if (!box?.isConnected || rows.length < this.fields.length) return null;
    for (const [i, field] of this.fields.entries()) field.attach(rows[i]);
    const texts = this.spec.sliders.flatMap((slider) => slider.texts.map(typeable));
    box.style.setProperty("--hv-letters", Math.max(0, ...texts.map((text) => text.length)));
    // Pressing a track takes no focus from a box, so its number would never be entered.
    const enterDrafts = ({ target }) => {
      for (const field of this.fields) if (field.input !== target) field.commit();
    };
    box.addEventListener("pointerdown", enterDrafts, { capture: true });
    requestAnimationFrame(() => this.fit());
    // Only a page of the site has an address that is worth sending to anyone.
    const place = box.closest(".hv-live[data-number]");
    if (place) {
      this.tools.prepend(button("hv-button", () => this.share(place), this.spec.words.share));
      if (!follow(this, place)) this.notice.append(this.spec.words.badLink);
    }
    if (place && location.search) this.update();
    for (const field of this.fields) field.show();
    return box;
  }

  async share(place) {
    const link = linkTo(this, place);
    const { words } = this.spec;
    try {
      await navigator.clipboard.writeText(link);
      write(this.notice, words.copied);
    } catch {
      const field = html("input", { readonly: "", value: link, "aria-label": words.copy });
      this.notice.replaceChildren(words.copy, field);
      field.select();
    }
  }
}

export function mount(equations, { model, el }) {
  const explorer = new Explorer(equations, model, el);
  const update = () => {
    explorer.update();
    queueMicrotask(() => explorer.settings.forgetOverruled());
  };
  const { traits } = explorer.settings;
  for (const trait of traits) model.on(`change:${trait}`, update);

  // The widget is drawn before it is put on the page, and its sliders may follow later still.
  const arrivals = new MutationObserver(() => {
    explorer.announce();
    if (explorer.box) arrivals.disconnect();
  });
  const sizes = new ResizeObserver((entries) => {
    for (const { target, contentRect } of entries) {
      const chart = explorer.charts.find(({ frame }) => frame === target);
      chart.size = contentRect;
      chart.draw();
    }
    const box = el.closest(".hv-explorer");
    if (box && !explorer.box) arrivals.observe(box, { childList: true, subtree: true });
    explorer.announce();
    requestAnimationFrame(() => explorer.fit());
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
