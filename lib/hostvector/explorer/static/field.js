// The number beside a slider: it shows the value in use, and takes a typed one or refuses it.

import { html, say } from "./elements.js";
import { numbersIn, typeable } from "./settings.js";
import { dragSideways } from "./touch.js";

export class Field {
  constructor(settings, i) {
    this.settings = settings;
    this.i = i;
    this.slider = settings.spec.sliders[i];
    const options = { type: "text", autocomplete: "off", spellcheck: false, enterkeyhint: "done" };
    this.input = html("input", { class: "hv-field", "aria-label": this.slider.name, ...options });
    this.refusal = html("div", { class: "hv-refusal", role: "alert" });
    this.input.addEventListener("input", () => this.input.classList.add("hv-draft"));
    this.input.addEventListener("blur", () => this.commit());
    this.input.addEventListener("keydown", ({ key }) => {
      if (key === "Enter") this.commit();
      if (key === "Escape") this.show();
    });
  }

  /** `row` holds the ipywidgets slider. */
  attach(row) {
    row.querySelector(".widget-hslider").append(this.input);
    this.handle = row.querySelector(".noUi-handle, .ui-slider-handle"); // ipywidgets 8 and 7
    this.handle.ariaLabel = this.slider.name;
    this.row = row;
    const { stops } = this.slider;
    dragSideways(row, (share) => {
      this.settings.set(this.i, stops[Math.round(share * (stops.length - 1))]);
    });
  }

  show() {
    const text = this.settings.text(this.i);
    if (this.input.value !== text) this.input.value = text;
    this.input.classList.remove("hv-draft");
    if (this.refusedAt !== this.settings.value(this.i)) this.refusal.remove();
    if (this.handle) this.handle.ariaValueText = `${text} ${this.slider.unit}`.trim();
  }

  commit() {
    if (!this.input.classList.contains("hv-draft")) return;
    const text = this.input.value.trim();
    const fitting = numbersIn(text).filter((value) => this.settings.inRange(this.i, value));
    const [low, high] = fitting;
    this.refusal.remove();
    // The box itself writes 1.125 for a fraction, so only a comma leaves any doubt.
    if (fitting.length > 1 && text.includes(",")) this.refuse("ambiguous", { text, low, high });
    else if (fitting.length) this.settings.set(this.i, fitting[0]);
    else this.refuse(text ? "badValue" : "noValue", { text: text.slice(0, 30) });
    this.show();
  }

  /** The refusal stays until this slider's value changes. */
  refuse(sentence, blanks = {}) {
    const range = { low: typeable(this.slider.texts[0]), high: typeable(this.slider.texts.at(-1)) };
    this.refusal.textContent = say(this.settings.spec, sentence, { ...range, ...blanks });
    this.refusedAt = this.settings.value(this.i);
    this.row.append(this.refusal);
  }
}
