// R0 by the route that Python takes: the disease-free equilibrium, then F and V.

import { converged } from "./convergence.js";
import {
  growth,
  inverse,
  largest,
  mapMatrix,
  pick,
  product,
  range,
  spectralRadius,
  zeros,
} from "./matrix.js";
import { rolesAt } from "./roles.js";
import { evaluate, Trouble } from "./solver.js";

const MINOR_SHARE = 0.05; // as in initial_condition.py
const SLOW = 0.1; // as in state.py

/** `initial` with the infection removed, and other starts that would be as fair a reading. */
function withoutInfection({ naive, origins }, initial) {
  const kept = initial.map((x, i) => (naive.includes(i) ? x : 0));
  const moves = origins
    .filter((origin) => initial[origin.of] > 0)
    .map(({ of, tiers, first, unsure, direct }) => {
      const filled = tiers.map((tier) => tier.filter((i) => kept[i] > 0)).find((t) => t.length);
      const homes = filled ?? first;
      const weight = (i) => (homes.includes(i) ? (filled ? kept[i] : 1) : 0);
      const total = homes.reduce((sum, i) => sum + weight(i), 0);
      const size = initial[of];
      const shares = kept.map((_, i) => (size * weight(i)) / total);
      const others = direct.filter((i) => kept[i] > 0 && !homes.includes(i));
      return { homes: [...homes, ...others], unsure, size, shares };
    });
  const start = kept.map((x, i) => moves.reduce((sum, move) => sum + move.shares[i], x));
  const others = moves
    .filter(({ homes, size }) => size > MINOR_SHARE * homes.reduce((sum, i) => sum + start[i], 0))
    .flatMap(({ homes, unsure, size, shares }) =>
      [...(unsure ? [-1] : []), ...(homes.length > 1 ? homes : [])].map((home) =>
        start.map((x, i) => x - shares[i] + (i === home ? size : 0)),
      ),
    );
  return { start, others };
}

/** A function's slopes as the infected compartments fall to zero from above. */
function fromAbove(f, size, y, p, infected, traces, byInfected) {
  const at = (trace) => {
    const near = y.map((x, i) => (infected.includes(i) ? trace : x));
    return f(near, p, zeros(size));
  };
  const [far, near] = traces.map(at);
  return at(0).map((x, i) => {
    if (Math.abs(near[i]) < 1e-6 * Math.abs(far[i])) return 0;
    return byInfected(i) && Math.abs(near[i] - far[i]) <= 1e-9 * Math.abs(near[i]) ? near[i] : x;
  });
}

/** F, V, and the largest slope of an infected compartment's equation in another compartment. */
function linearised(equations, infected, p, y) {
  const [n, m] = [y.length, infected.length];
  const slopes = (f, size, by) => fromAbove(f, size, y, p, infected, equations.roles.traces, by);
  const jacobian = slopes(equations.jacobian, n * n, (at) => infected.includes(at % n));
  const transmission = slopes(equations.transmission, m * m, () => true);
  const F = pick(transmission, m, range(m), range(m));
  const V = mapMatrix(F, (x, i, j) => x - jacobian[infected[i] * n + infected[j]]);
  const others = range(n).filter((i) => !infected.includes(i));
  const driven = largest(pick(jacobian, n, infected, others).flat());
  const noise = 1e-12 * largest([...F, ...V].flat());
  if (!Number.isFinite(noise + driven)) {
    throw new Trouble("undefinedRate");
  }
  return { F, V, driven, noise, radius: spectralRadius(product(F, inverse(V))) };
}

function* diseaseFree(equations, infected, p, initial) {
  const { start, others } = withoutInfection(equations.roles, initial);
  let { state, drifting, rates } = yield* converged(equations, p, start);
  const dyingOut = [];
  for (const [k, members] of drifting.entries()) {
    // A population that does not balance keeps its size only if R0 is the same at any size.
    const larger = start.map((x, i) => (members.includes(i) ? 1000 * x : x));
    const other = (yield* converged(equations, p, larger)).state;
    const [here, there] = [state, other].map((y) => linearised(equations, infected, p, y));
    if (!(Math.abs(here.radius - there.radius) > 1e-9 * there.radius)) continue;
    if (-rates[k] <= SLOW * Math.min(...here.V.map((row, i) => row[i]))) {
      throw new Trouble("unbalanced");
    }
    dyingOut.push(...members);
  }
  if (dyingOut.length) ({ state } = yield* converged(equations, p, start, dyingOut));
  for (const reading of others) {
    const other = (yield* converged(equations, p, reading, dyingOut)).state;
    if (other.some((x, i) => Math.abs(x - state[i]) > 1e-6 * (x + state[i]))) {
      throw new Trouble("unknownOrigin");
    }
  }
  return state;
}

/** The spectral radius of F V⁻¹. Throws a Trouble where there is none. */
export function* reproductionNumber(model, spec, values) {
  const p = values.slice(0, spec.parameters.length);
  if (!spec.infects) throw new Trouble("noInfection");
  if (spec.usesTime || p.some((value) => value.times)) {
    throw new Trouble("usesTime");
  }
  const { infected } = spec;
  const equations = { ...model, roles: rolesAt(model, infected, p, values.length - p.length) };
  const y = yield* diseaseFree(equations, infected, p, values.slice(p.length));
  const { F, V, driven, noise, radius } = linearised(equations, infected, p, y);
  const net = evaluate(equations.change, y, p, zeros(y.length));
  const gross = evaluate(equations.turnover, y, p, zeros(y.length));

  if (infected.some((i) => Math.abs(net[i]) > 1e-9 * gross[i] + 1e-70)) {
    throw new Trouble("imported");
  }
  if (driven > noise) throw new Trouble("unlisted");
  if (F.flat().some((x) => x < -noise)) throw new Trouble("negative");
  if (!(growth(mapMatrix(V, (x) => -x)) < -1e-14)) throw new Trouble("endless");
  return radius;
}
