// Follows a model without infection to the state to which it converges, as convergence.py does.

import { dot, growth, inverse, largest, pick, range, zeros } from "./matrix.js";
import { evaluate, integrate, Trouble } from "./solver.js";

const sumOver = (members, y) => members.reduce((sum, i) => sum + y[i], 0);

/** The model with only the compartments `present`; the others stay empty. */
function restricted(equations, n, present) {
  const whole = (x, empty = 0) => {
    const y = zeros(n);
    for (const [k, i] of present.entries()) y[i] = x[k] === 0 ? empty : x[k];
    return y;
  };
  const only = (f, size, places, empty) => {
    const all = zeros(size);
    return (x, p, out = []) => {
      evaluate(f, whole(x, empty), p, all);
      for (let k = 0; k < places.length; k++) out[k] = all[places[k]];
      return out;
    };
  };
  const square = present.flatMap((i) => present.map((j) => i * n + j));
  return {
    size: present.length,
    whole,
    change: only(equations.change, n, present),
    turnover: only(equations.turnover, n, present),
    jacobian: only(equations.jacobian, n * n, square, 1e-75),
  };
}

/** A few states of different sizes, in which only these compartments are filled. */
const probes = (n, filled) =>
  [1e-3, 1, 1e6, 1e12].map((size, k) =>
    zeros(n).map((_, i) => (filled.includes(i) ? size * (0.6 + 0.4 * Math.sin(7 * i + k)) : 0)),
  );

/** The compartments that start filled, and all that fill from them or from outside. */
function reached(equations, p, start) {
  const { naive } = equations.roles;
  const n = start.length;
  let filled = naive.filter((i) => start[i] > 0);
  for (let before = -1; before < filled.length && filled.length < naive.length; ) {
    before = filled.length;
    const rates = probes(n, filled).map((y) =>
      [equations.change, equations.turnover].map((f) => evaluate(f, y, p, zeros(n))),
    );
    const moves = (i) => rates.some(([net, gross]) => Math.abs(net[i]) > 1e-13 * gross[i] + 1e-70);
    filled = naive.filter((i) => filled.includes(i) || moves(i));
  }
  return filled;
}

/**
 * Weighted sums of compartments that never change, found from the rates at scattered states, because
 * births may cancel deaths at these values only. Each has the weight 1 at its `pivot`.
 */
function conserved(part, p) {
  const n = part.size;
  let seed = 1;
  const random = () => {
    seed = (seed * 16807) % 2147483647;
    return 0.2 + (0.8 * seed) / 2147483647;
  };
  const samples = range(7 * (n + 2))
    .map((k) => range(n).map(() => random() * 1000 ** ((k % 7) - 2)))
    .map((y) => ({ net: part.change(y, p), gross: part.turnover(y, p) }))
    .filter(({ gross }) => gross.every(Number.isFinite))
    .map((sample) => ({ ...sample, size: largest(sample.gross) || 1 }));
  if (samples.length < n + 2) return [];

  const independent = [];
  const laws = [];
  for (let i = n - 1; i >= 0; i--) {
    let rates = samples.map(({ net, size }) => net[i] / size);
    let weights = range(n).map((j) => Number(i === j));
    for (const other of independent) {
      const share = dot(rates, other.rates) / dot(other.rates, other.rates);
      rates = rates.map((x, k) => x - share * other.rates[k]);
      weights = weights.map((x, j) => x - share * other.weights[j]);
    }
    const sizes = weights.map(Math.abs);
    const noise = 1e-12 * largest(samples.map(({ gross, size }) => dot(sizes, gross) / size));
    if (largest(rates) > noise) independent.push({ rates, weights });
    else laws.unshift({ pivot: i, weights: weights.map(tidy) });
  }
  return laws;
}

const tidy = (x) => (Math.abs(x - Math.round(x)) < 1e-10 ? Math.round(x) : x);

/** Whether a population's births and deaths are all in proportion to its own size. */
function drifts(equations, p, n, present, members) {
  const { atRisk, depends } = equations.roles;
  const foreign = (j) => present.includes(j) && !members.includes(j);
  if (!members.some((i) => atRisk.includes(i))) return false;
  if (members.some((i) => depends[i].some(foreign))) return false;
  return probes(n, present).every((y) => {
    const double = y.map((x) => 2 * x);
    const [once, twice] = [y, double].map((z) => evaluate(equations.change, z, p, zeros(n)));
    return members.every((i) => Math.abs(twice[i] - 2 * once[i]) <= 1e-13 * Math.abs(once[i]));
  });
}

/** The same part, with the growth of each of these groups of its compartments taken out. */
function withSizesHeld(part, groups) {
  const n = part.size;
  const change = (x, p, out = []) => {
    part.change(x, p, out);
    for (const group of groups) {
      const rate = sumOver(group, out) / sumOver(group, x);
      for (const i of group) out[i] -= rate * x[i];
    }
    return out;
  };
  const jacobian = (x, p, out = []) => {
    part.jacobian(x, p, out);
    for (const group of groups) {
      const total = sumOver(group, x);
      const rate = sumOver(group, part.change(x, p)) / total;
      for (const j of group) {
        const slope = group.reduce((sum, i) => sum + out[i * n + j], -rate) / total;
        for (const i of group) out[i * n + j] -= x[i] * slope + (i === j ? rate : 0);
      }
    }
    return out;
  };
  return { ...part, change, jacobian };
}

/** Newton's method, and its last step. Each conserved total takes the place of one equation. */
function polished(part, p, laws, start, guess) {
  const all = range(part.size);
  let x = guess;
  let last = zeros(part.size);
  for (let round = 0; round < 8; round++) {
    const matrix = pick(part.jacobian(x, p), part.size, all, all);
    const residual = part.change(x, p);
    for (const { pivot, weights } of laws) {
      matrix[pivot] = weights;
      residual[pivot] = dot(weights, x) - dot(weights, start);
    }
    last = zeros(part.size);
    if (largest(residual) === 0) break;
    const step = inverse(matrix).map((row) => dot(row, residual));
    if (!step.every(Number.isFinite)) break;
    x = x.map((value, i) => value - step[i]);
    last = step;
  }
  const negligible = Math.max(1e-14 * largest(x), 1e-18);
  return [x.map((value) => (Math.abs(value) < negligible ? 0 : value)), last];
}

function attracts(part, p, laws, x) {
  const all = range(part.size);
  const jacobian = pick(part.jacobian(x, p), part.size, all, all);
  const gross = part.turnover(x, p);
  const slack = (i) => 1e-9 * (gross[i] + dot(jacobian[i].map(Math.abs), x));
  const atRest = part.change(x, p).every((net, i) => x[i] >= 0 && Math.abs(net) <= slack(i));
  const free = all.filter((i) => !laws.some((law) => law.pivot === i));
  const within = (i, j) =>
    laws.reduce((sum, law) => sum - jacobian[i][law.pivot] * law.weights[j], jacobian[i][j]);
  return atRest && growth(free.map((i) => free.map((j) => within(i, j)))) < 1e-11;
}

/**
 * The `state` that the model reaches from `start`. A population that is `drifting` keeps its size,
 * unless it has a compartment in `dyingOut`.
 */
export function* converged(equations, p, start, dyingOut = []) {
  const n = start.length;
  const present = reached(equations, p, start);
  const free = restricted(equations, n, present);
  const laws = conserved(free, p);
  const closed = present.filter((_, k) => laws.some((law) => law.weights[k] !== 0));
  const drifting = equations.roles.populations
    .map((members) => members.filter((i) => present.includes(i)))
    .filter((members) => !members.some((i) => closed.includes(i) || dyingOut.includes(i)))
    .filter((members) => drifts(equations, p, n, present, members));
  const groups = drifting.map((members) => members.map((i) => present.indexOf(i)));
  for (const group of groups) {
    laws.push({ pivot: group[0], weights: present.map((_, k) => Number(group.includes(k))) });
  }
  const part = withSizesHeld(free, groups);
  const first = present.map((i) => start[i]);
  const noConvergence = new Trouble("noConvergence");
  let guess = first;
  if (present.length && (!equations.roles.linear || groups.some((group) => group.length > 1))) {
    // There may be several points, and the start picks one.
    const options = { rtol: 1e-4, atol: 1e-20, maxSteps: 20_000 };
    try {
      const run = yield* integrate(part, present, first, [0, 1, 1e10], () => p, options);
      guess = run.curves.map((curve) => curve.at(-1));
    } catch (error) {
      throw error instanceof Trouble ? noConvergence : error;
    }
  }
  const [x, step] = polished(part, p, laws, first, guess);
  if (!attracts(part, p, laws, x)) throw noConvergence;
  const change = free.change(x, p);
  const rates = groups.map((group) => sumOver(group, change) / sumOver(group, x));
  // On the very brink of extinction, each of Newton's steps only halves a population.
  const left = x.map((value, i) => (step[i] > 0.4 * value ? 0 : value));
  return { state: free.whole(left), drifting, rates };
}
