// One panel: its curves, its axes, and a legend that switches curves and shows their values.

import { linearAxis, logAxis, timeAxis } from "./axes.js";
import { button, html, say, svg, symbol, write, written } from "./elements.js";
import { roundTimes } from "./solver.js";

const MARGIN = { top: 8, right: 12, bottom: 36 };
const LETTER = 6.4; // the width of a digit of a tick, in pixels

/** A path through only those points that it needs to stay within a fifth of a pixel of all. */
function outline(times, curve, x, y) {
  const at = (k) => `${x(times[k]).toFixed(1)} ${y(curve[k]).toFixed(1)}`;
  let path = `M${at(0)}`;
  let [x0, y0] = [x(times[0]), y(curve[0])];
  // The slopes of the lines from (x0, y0) that pass all points since.
  let least = -Infinity;
  let most = Infinity;
  for (let k = 1; k < times.length; k++) {
    const across = Math.max(x(times[k]) - x0, 1e-9);
    const slope = (y(curve[k]) - y0) / across;
    if (slope < least || slope > most) {
      k--;
      path += `L${at(k)}`;
      [x0, y0, least, most] = [x(times[k]), y(curve[k]), -Infinity, Infinity];
    } else {
      least = Math.max(least, slope - 0.2 / across);
      most = Math.min(most, slope + 0.2 / across);
    }
  }
  return `${path}L${at(times.length - 1)}`;
}

const brief = (value) => written(value, value < 1e-4 || value >= 1e9 ? 2 : 4, 1e9);

const stroke = ({ colour, dashes }) => ({
  stroke: colour,
  "stroke-dasharray": dashes.map((length) => 2 * length).join(" ") || "none",
});

export class Chart {
  /** `onPoint` hears the time under the pointer, or null once it has left. */
  constructor(spec, panel, onPoint) {
    this.spec = spec;
    this.title = panel.title;
    this.curves = panel.curves.map((curve) => ({ ...curve, value: html("span") }));
    this.cursor = svg("g", { class: "hv-cursor" });
    this.axes = svg("g");
    this.lines = svg("svg"); // an inner <svg> clips what falls off the scale
    this.plot = svg("svg", { role: "img", tabindex: 0, class: "hv-plot" });
    this.plot.ariaLabel = say(spec, "plot", { title: this.title });
    this.plot.append(this.axes, this.lines, this.cursor);
    const legend = html("div", { class: "hv-legend" }, ...this.curves.map((c) => this.key(c)));
    this.frame = html("div", { class: "hv-frame" }, this.plot);
    this.element = html("div", { class: "hv-panel" }, legend, this.frame);
    this.listen(onPoint);
  }

  key(curve) {
    const line = svg("path", { d: "M0 4H26", ...stroke(curve) });
    const sample = svg("svg", { width: 26, height: 8, "aria-hidden": true }, line);
    const toggle = () => {
      curve.hidden = !curve.hidden;
      this.draw();
    };
    curve.key = button("hv-key", toggle, sample, symbol(curve.symbol), curve.value);
    curve.key.title = say(this.spec, "toggle", { name: this.spec.compartments[curve.index] });
    return curve.key;
  }

  listen(onPoint) {
    const times = roundTimes(this.spec);
    const nearest = (t) => times.reduce((a, b) => (Math.abs(b - t) < Math.abs(a - t) ? b : a));
    const [first, last] = this.spec.span;
    const follow = (event) => {
      if (!this.x) return;
      const at = event.clientX - this.plot.getBoundingClientRect().left - this.x(first);
      onPoint(nearest(first + ((last - first) * at) / (this.x(last) - this.x(first))));
    };
    this.plot.addEventListener("pointermove", follow);
    this.plot.addEventListener("pointerdown", follow);
    // A finger hides what it points at, so its values stay when it lifts.
    this.plot.addEventListener("pointerleave", (e) => e.pointerType === "touch" || onPoint(null));
    this.plot.addEventListener("blur", () => onPoint(null));
    this.plot.addEventListener("keydown", (event) => {
      const share = { ArrowLeft: -0.02, ArrowRight: 0.02, Home: -1, End: 1 }[event.key];
      if (!share) return;
      event.preventDefault();
      onPoint(nearest((this.time ?? last) + share * (last - first)));
    });
  }

  reset() {
    const { curves } = this.spec.panels.find((panel) => panel.title === this.title);
    for (const [i, curve] of this.curves.entries()) curve.hidden = curves[i].hidden;
  }

  /** `scene` has the `run` and the `reference`, either of which may be missing, and `log`. */
  draw(scene = this.scene) {
    this.scene = scene;
    const { width, height } = this.size ?? {};
    if (!scene || !width) return;
    const shown = this.curves.filter((curve) => !curve.hidden);
    const runs = [scene.reference, scene.run].filter(Boolean);
    const all = runs.flatMap((run) => shown.map((curve) => run.curves[curve.index]));
    const vertical = scene.log ? logAxis(all) : linearAxis(all);
    const labels = vertical.ticks.map((tick) => written(tick, 4, 1e6));
    const left = 26 + LETTER * Math.max(5, ...labels.map((label) => label.length));
    const [right, top, bottom] = [width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
    const room = 16 + LETTER * Math.max(4, written(this.spec.span[1], 6).length);
    const horizontal = timeAxis(this.spec.span, Math.min(8, Math.max(2, (right - left) / room)));
    const x = (t) => left + (right - left) * horizontal.place(t);
    const y = (value) => bottom - (bottom - top) * Math.max(-1, vertical.place(value));
    Object.assign(this, { x, y, left, right, top, bottom });

    const layout = String([width, height, vertical.ticks, vertical.ticks.map(y)]);
    if (layout !== this.layout) this.drawAxes(horizontal, vertical, labels);
    this.layout = layout;
    const lines = (run, name) =>
      (run ? shown : []).map((curve) => {
        const d = outline(run.times, run.curves[curve.index], x, y);
        return svg("path", { d, class: name, ...stroke(curve) });
      });
    this.lines.setAttribute("height", bottom + 2);
    this.lines.replaceChildren(
      ...lines(scene.reference, "hv-faint"),
      ...lines(scene.run, "hv-curve"),
    );
    for (const curve of this.curves) curve.key.ariaPressed = !curve.hidden;
    this.point(this.time);
  }

  /** Laying out text is slow, so this runs only when an axis has changed. */
  drawAxes(horizontal, vertical, labels) {
    const { x, y, left, right, top, bottom } = this;
    const { width, height } = this.size;
    const text = (content, at) => svg("text", at, content);
    const turned = `translate(12 ${(top + bottom) / 2}) rotate(-90)`;
    const squeezed = LETTER * this.title.length > height ? { textLength: height - 40 } : {};
    this.axes.replaceChildren(
      ...vertical.ticks.flatMap((tick, i) => [
        svg("path", { d: `M${left} ${y(tick)}H${right}`, class: "hv-grid" }),
        text(labels[i], { x: left - 6, y: y(tick) + 4, class: "hv-tick hv-end" }),
      ]),
      ...horizontal.ticks.flatMap((tick) => {
        const label = written(tick, 10);
        const centre = Math.min(x(tick), width - (LETTER * label.length) / 2);
        return [
          svg("path", { d: `M${x(tick)} ${bottom}v4`, class: "hv-axis" }),
          text(label, { x: centre, y: bottom + 16, class: "hv-tick" }),
        ];
      }),
      svg("path", { d: `M${left} ${top}V${bottom}H${right}`, class: "hv-axis" }),
      text(this.spec.timeLabel, { x: (left + right) / 2, y: height - 4 }),
      text(this.title, { transform: turned, lengthAdjust: "spacingAndGlyphs", ...squeezed }),
    );
  }

  /** Shows the values at `time`, or the last values if it is null. */
  point(time = null) {
    this.time = time;
    const run = this.scene?.run;
    const k = run?.times.indexOf(time ?? this.spec.span[1]);
    for (const { value, index } of this.curves) {
      write(value, run ? brief(run.curves[index][k]) : "");
    }
    this.cursor.replaceChildren();
    if (!run || time === null || !this.x) return;
    const cx = this.x(time);
    this.cursor.append(svg("path", { d: `M${cx} ${this.top}V${this.bottom}`, class: "hv-axis" }));
    for (const { hidden, index, colour } of this.curves) {
      const cy = this.y(run.curves[index][k]);
      if (hidden || cy > this.bottom) continue;
      this.cursor.append(svg("circle", { cx, cy, r: 3.5, fill: colour }));
    }
  }
}
