// R0 by the route that Python takes: conserved totals, the disease-free point, then F and V.

import {
  dot,
  growth,
  inverse,
  largest,
  mapMatrix,
  pick,
  product,
  range,
  spectralRadius,
} from "./matrix.js";
import { evaluate, integrate, Trouble } from "./solver.js";

const zeros = (n) => new Float64Array(n);

/** The model with only the classes `present`; the others stay empty. */
function restricted(equations, n, present) {
  const whole = (x) => {
    const y = zeros(n);
    for (const [k, i] of present.entries()) y[i] = x[k];
    return y;
  };
  const only = (f, size, places) => {
    const all = zeros(size);
    return (x, p, out = []) => {
      evaluate(f, whole(x), p, all);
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
    jacobian: only(equations.jacobian, n * n, square),
  };
}

/**
 * Weighted sums of classes that never change, found from the rates at scattered states, because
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

/** `initial`, with each population's members shared among its healthy classes. */
function allCured(equations, { healthy, populations }, p, initial) {
  const all = range(initial.length);
  const state = initial.map((x, i) => (healthy.includes(i) ? x : 0));
  for (const weights of [
    ...populations.map((members) => all.map((i) => Number(members.includes(i)))),
    ...conserved(restricted(equations, all.length, all), p).map((law) => law.weights),
  ]) {
    const members = healthy.filter((i) => weights[i] > 0);
    if (!members.length || weights.some((w) => w < 0)) continue;
    if (members.every((i) => state[i] === 0)) state[members[0]] = 1;
    const factor = dot(weights, initial) / dot(weights, state);
    for (const i of members) state[i] *= factor;
  }
  return state;
}

/** Newton's method, in which each conserved total takes the place of one equation. */
function polished(part, p, laws, start, guess) {
  const all = range(part.size);
  let x = guess;
  for (let round = 0; round < 8; round++) {
    const matrix = pick(part.jacobian(x, p), part.size, all, all);
    const residual = part.change(x, p);
    for (const { pivot, weights } of laws) {
      matrix[pivot] = weights;
      residual[pivot] = dot(weights, x) - dot(weights, start);
    }
    if (largest(residual) === 0) break;
    const step = inverse(matrix).map((row) => dot(row, residual));
    if (!step.every(Number.isFinite)) break;
    x = x.map((value, i) => value - step[i]);
  }
  const negligible = 1e-14 * Math.max(largest(x), 1e-12);
  return x.map((value) => (Math.abs(value) < negligible ? 0 : value));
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

function* diseaseFree(equations, spec, p, initial) {
  const part = restricted(equations, initial.length, spec.healthy);
  const laws = conserved(part, p);
  const given = laws.length ? allCured(equations, spec, p, initial) : initial;
  const closed = (k) => laws.some((law) => law.weights[k] !== 0);
  // From far above, a population that can persist is not mistaken for one that dies out.
  const start = spec.healthy.map((i, k) => (closed(k) || given[i] > 0 ? given[i] : 1e9));
  if (laws.some(({ weights }) => weights.every((w) => w >= 0) && dot(weights, start) === 0)) {
    throw new Trouble("a closed population starts empty");
  }
  const unsettled = new Trouble("without infection, the populations do not settle");
  const elsewhere = start.map((x, i) => 0.37 * x + i + 1);
  const [here, there] = [start, elsewhere].map((x) => part.jacobian(x, p));
  let guess = start;
  if (!here.every((x, i) => Math.abs(x - there[i]) <= 1e-12 * Math.abs(x))) {
    // Not linear, so there may be several points. Follow the model to the one it picks.
    const options = { rtol: 1e-4, atol: 1e-20, maxSteps: 20_000 };
    try {
      const run = yield* integrate(part, spec.healthy, start, [0, 1, 1e10], () => p, options);
      guess = run.curves.map((curve) => curve.at(-1));
    } catch (error) {
      throw error instanceof Trouble ? unsettled : error;
    }
  }
  const x = polished(part, p, laws, start, guess);
  if (!attracts(part, p, laws, x)) throw unsettled;
  return part.whole(x);
}

/** The spectral radius of F V⁻¹, or a Trouble that completes "There is no R0: ...". */
export function* reproductionNumber(equations, spec, values) {
  const p = values.slice(0, spec.parameters.length);
  if (!spec.infects) throw new Trouble("no flow of the model is marked as an infection");
  if (spec.usesTime || p.some((value) => value.times)) {
    throw new Trouble("a rate changes with time");
  }
  const y = yield* diseaseFree(equations, spec, p, values.slice(p.length));
  const { infected } = spec;
  const [n, m] = [y.length, infected.length];
  const jacobian = equations.jacobian(y, p, zeros(n * n));
  const F = pick(equations.transmission(y, p, zeros(m * m)), m, range(m), range(m));
  const V = mapMatrix(F, (x, i, j) => x - jacobian[infected[i] * n + infected[j]]);
  const others = range(n).filter((i) => !infected.includes(i));
  const driven = largest(pick(jacobian, n, infected, others).flat());
  const noise = 1e-12 * largest([...F, ...V].flat());
  const net = equations.change(y, p, zeros(n));
  const gross = equations.turnover(y, p, zeros(n));

  if (!Number.isFinite(noise + driven)) {
    throw new Trouble("a rate is undefined without infection, as when a population dies out");
  }
  if (infected.some((i) => Math.abs(net[i]) > 1e-9 * gross[i])) {
    throw new Trouble("infection arrives from outside");
  }
  if (driven > noise) throw new Trouble("a class that is not listed as infected spreads infection");
  if (F.flat().some((x) => x < -noise)) throw new Trouble("new infections are negative");
  if (!(growth(mapMatrix(V, (x) => -x)) < -1e-14)) throw new Trouble("an infection never ends");
  return spectralRadius(product(F, inverse(V)));
}
