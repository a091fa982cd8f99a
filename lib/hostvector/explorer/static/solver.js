// Integrates a model, stiff or not, and keeps even a tiny compartment accurate.
// The long computations are generators: they yield often, so that the page can stay alive.

/** Why there are no curves or no R0: the name of a sentence in words.py, and its blanks. */
export class Trouble extends Error {
  constructor(sentence, blanks = {}) {
    super(sentence);
    this.blanks = blanks;
  }
}

const RTOL = 1e-7;
const FLOOR = 1e-280; // a compartment below this is empty, as in Python
const MAX_STEPS = 200_000;
const MAX_CRAWL = 1000; // steps in a row that hardly move the clock

// Di Marzo's Rodas5: a Rosenbrock method of order 5, whose last stage is its error estimate.
const GAMMA = 0.19;
const A6 = [
  -14.09640773051259, 6.925207756232704, -41.47510893210728, 2.343771018586405, 24.13215229196062,
];
const A = [
  [],
  [2],
  [3.040894194418781, 1.041747909077569],
  [2.576417536461461, 1.62208306077664, -0.9089668560264532],
  [2.760842080225597, 1.446624659844071, -0.3036980084553738, 0.2877498600325443],
  A6,
  [...A6, 1],
  [...A6, 1, 1],
].map((row) => Float64Array.from(row));
const C = [
  [],
  [-10.31323885133993],
  [-21.04823117650003, -7.234992135176716],
  [32.22751541853323, -4.943732386540191, 19.44922031041879],
  [-20.69865579590063, -8.816374604402768, 1.260436877740897, -0.7495647613787146],
  [
    -46.22004352711257, -17.49534862857472, -289.6389582892057, 93.60855400400906,
    318.3822534212147,
  ],
  [
    34.20013733472935, -14.1553540271769, 57.823356409884, 25.83362985412365, 1.408950972071624,
    -6.551835421242162,
  ],
  [
    42.57076742291101, -13.80770672017997, 93.98938432427124, 18.77919633714503, -31.5835918722337,
    -6.685968952921985, -5.810979938412932,
  ],
].map((row) => Float64Array.from(row));

/** Calls one of the model's functions, reading 0/0 in an empty population as its limit. */
export function evaluate(f, y, p, out) {
  f(y, p, out);
  let sum = 0;
  for (let i = 0; i < out.length; i++) sum += out[i];
  if (Number.isFinite(sum)) return out;
  const nudged = y.map((x) => Math.max(x, 1e-150));
  return f(nudged, p, out);
}

/** One step at a time, in arrays that are made once. */
export class Stepper {
  constructor(equations, n) {
    this.equations = equations;
    this.n = n;
    this.stages = new Float64Array(A.length * n);
    this.jacobian = new Float64Array(n * n);
    this.lu = new Float64Array(n * n);
    this.change = new Float64Array(n);
    this.next = new Float64Array(n);
    this.point = new Float64Array(n);
    this.error = this.stages.subarray((A.length - 1) * n);
  }

  /** Leaves the new state in `next`, and the estimate of its error in `error`. */
  step(y, p, h) {
    const { n, stages, change, next, point } = this;
    this.factor(this.slopes(y, p), 1 / (h * GAMMA));
    for (let s = 0; s < A.length; s++) {
      const a = A[s];
      const c = C[s];
      for (let i = 0; i < n; i++) {
        let move = 0;
        let carried = 0;
        for (let j = 0; j < s; j++) {
          move += a[j] * stages[j * n + i];
          carried += c[j] * stages[j * n + i];
        }
        next[i] = y[i] + move;
        point[i] = Math.max(next[i], 0);
        stages[s * n + i] = carried / h;
      }
      evaluate(this.equations.change, point, p, change);
      this.solveStage(s * n);
    }
    for (let i = 0; i < n; i++) next[i] += this.error[i];
  }

  /** The Jacobian. Where its formula fails, as with 0/0 in sqrt(max(x, 0)), a difference serves. */
  slopes(y, p) {
    const { n, jacobian, equations, point, change, next } = this;
    evaluate(equations.jacobian, y, p, jacobian);
    for (let at = 0; at < n * n; at++) {
      if (Number.isFinite(jacobian[at])) continue;
      const j = at % n;
      const nudge = 1e-8 * y[j] || 1e-100;
      point.set(y);
      point[j] += nudge;
      evaluate(equations.change, y, p, change);
      evaluate(equations.change, point, p, next);
      for (let i = 0; i < n; i++) {
        if (Number.isFinite(jacobian[i * n + j])) continue;
        jacobian[i * n + j] = (next[i] - change[i]) / nudge;
      }
    }
    return jacobian;
  }

  // No pivoting: it would mix the rounding error of a large compartment into one of 1e-170. A poor
  // pivot shows in the error estimate, and a shorter step mends it.
  factor(jacobian, diagonal) {
    const { n, lu } = this;
    for (let i = 0; i < n * n; i++) lu[i] = -jacobian[i];
    for (let i = 0; i < n; i++) lu[i * n + i] += diagonal;
    for (let k = 0; k < n; k++) {
      lu[k * n + k] = 1 / lu[k * n + k];
      for (let i = k + 1; i < n; i++) {
        if (lu[i * n + k] === 0) continue;
        lu[i * n + k] *= lu[k * n + k];
        for (let j = k + 1; j < n; j++) lu[i * n + j] -= lu[i * n + k] * lu[k * n + j];
      }
    }
  }

  solveStage(at) {
    const { n, lu, stages, change } = this;
    for (let i = 0; i < n; i++) {
      let sum = stages[at + i] + change[i];
      for (let j = 0; j < i; j++) sum -= lu[i * n + j] * stages[at + j];
      stages[at + i] = sum;
    }
    for (let i = n - 1; i >= 0; i--) {
      let sum = stages[at + i];
      for (let j = i + 1; j < n; j++) sum -= lu[i * n + j] * stages[at + j];
      stages[at + i] = sum * lu[i * n + i];
    }
  }

  /** The error as a multiple of what is allowed. Relative error means nothing at zero. */
  excess(y, rtol, atol, atolIfEmpty) {
    let worst = 0;
    for (let i = 0; i < this.n; i++) {
      const allowed = rtol * Math.max(y[i], Math.abs(this.next[i])) + (y[i] ? atol : atolIfEmpty);
      worst = Math.max(worst, Math.abs(this.error[i]) / allowed);
    }
    return Number.isNaN(worst) ? Infinity : worst;
  }
}

const roughly = (t) => Number(t.toPrecision(4));

/**
 * The state after every step from stops[0], one of which ends on each of `stops`.
 * `parametersAt(t)` gives the values that hold from a stop to the next.
 */
export function* integrate(equations, names, start, stops, parametersAt, options) {
  const { rtol, atol, maxSteps } = options;
  const y = Float64Array.from(start);
  const stepper = new Stepper(equations, y.length);
  const run = { times: [stops[0]], curves: names.map((_, i) => [y[i]]) };
  const scale = Math.max(...start) || 1;
  const atolIfEmpty = Math.max(atol, 1e-20 * scale);
  const pause = Math.ceil(5000 / y.length ** 2);
  let h = 1e-6 * (stops[1] - stops[0]);
  let steps = 0;
  let crawl = 0;

  function stuck(t) {
    const i = y.indexOf(Math.max(...y.subarray(0, names.length)));
    const reason = y[i] > 1e6 * Math.max(scale, 1) ? "unbounded" : "stuck";
    return new Trouble(reason, { name: names[i], time: roughly(t) });
  }

  function accept(t, length, p) {
    const { next, point, change } = stepper;
    for (let i = 0; i < names.length; i++) {
      if (next[i] < -1e-9 * y[i] - 1e-14 * scale && equations.change(point, p, change)[i] < 0) {
        const time = roughly(t + (length * next[i]) / (y[i] - next[i]));
        throw new Trouble("empty", { name: names[i], time });
      }
    }
    for (let i = 0; i < y.length; i++) y[i] = next[i] > FLOOR ? next[i] : 0;
    if (t === run.times.at(-1)) return;
    run.times.push(t);
    for (let i = 0; i < names.length; i++) run.curves[i].push(y[i]);
  }

  for (let k = 1; k < stops.length; k++) {
    const p = parametersAt(stops[k - 1]);
    const whole = stops[k] - stops[k - 1];
    // Counted from the last stop, where floating-point times are finest.
    for (let done = 0; done < whole; ) {
      const last = done + 1.01 * h >= whole;
      const length = last ? whole - done : h;
      crawl = length < 1e-11 * (stops[k - 1] - stops[0] + done) ? crawl + 1 : 0;
      if (++steps > maxSteps || crawl > MAX_CRAWL || done + length === done) {
        throw stuck(stops[k - 1] + done);
      }
      if (steps % pause === 0) yield;
      stepper.step(y, p, length);
      const excess = stepper.excess(y, rtol, atol, atolIfEmpty);
      const proposed = length * Math.min(6, Math.max(0.2, 0.9 * excess ** -0.2));
      h = last && excess <= 1 ? Math.max(h, proposed) : proposed;
      if (excess > 1) continue;
      done = last ? whole : done + length;
      accept(last ? stops[k] : stops[k - 1] + done, length, p);
    }
  }
  return run;
}

/** The round times at which the solver stops, whatever its own steps: they can be pointed at. */
export function roundTimes({ span: [first, last], usesTime }) {
  // A solver at rest takes long steps, and would not notice a season.
  const most = (last - first) / (usesTime ? 2000 : 300);
  const decade = 10 ** Math.floor(Math.log10(most));
  const step = decade * ([5, 2].find((m) => m * decade <= most) ?? 1);
  const times = [first];
  const count = Math.ceil((last - first) / step);
  for (let k = 1; k <= count; k++) {
    const t = (Math.floor(first / step) + k) * step;
    if (t > first + step / 100 && t < last - step / 100) times.push(t);
  }
  return [...times, last];
}

/** `values` holds the parameters, each a number or a schedule, and then the starting state. */
export function* simulate(equations, spec, values) {
  const [first, last] = spec.span;
  const parameters = values.slice(0, spec.parameters.length);
  const start = [...values.slice(parameters.length), ...(spec.usesTime ? [0] : [])];
  const jumps = parameters.flatMap((value) => value.times ?? []);
  const stops = [...new Set([...roundTimes(spec), ...jumps.filter((t) => first < t && t < last)])];
  stops.sort((a, b) => a - b);

  const at = (value, t) => value.values?.[value.times.findLastIndex((from) => from <= t)] ?? value;
  const valuesAt = (t) => Float64Array.from([...parameters.map((value) => at(value, t)), first]);
  const fixed = valuesAt(first);
  const solve = (atol) =>
    integrate(equations, spec.compartments, start, stops, jumps.length ? valuesAt : () => fixed, {
      rtol: RTOL,
      atol,
      maxSteps: MAX_STEPS + stops.length,
    });
  try {
    // An epidemic can return from a trough of 1e-170, so errors are relative to each compartment.
    return yield* solve(FLOOR);
  } catch (error) {
    if (!(error instanceof Trouble)) throw error;
    // That cannot work for a compartment that is a difference of large numbers, or runs dry.
    return yield* solve(1e-14 * (Math.max(...start) || 1));
  }
}
