// The role of each compartment at the given values, as roles.py and zero_flows.py find it.

import { range, zeros } from "./matrix.js";

/** The number of arrows on the shortest path from each compartment to each other. */
function pathLengths(n, arrows) {
  const steps = range(n).map((i) => range(n).map((j) => (i === j ? 0 : Infinity)));
  for (const [i, j] of arrows) steps[i][j] = Math.min(steps[i][j], 1);
  for (const [k, onward] of steps.entries()) {
    for (const row of steps.filter((from) => from[k] < Infinity)) {
      for (let j = 0; j < n; j++) row[j] = Math.min(row[j], row[k] + onward[j]);
    }
  }
  return steps;
}

const arrowsOf = (flows) =>
  flows.map((flow) => [flow.source, flow.target]).filter((ends) => !ends.includes(null));
const flowsAt = (flows, i) => flows.filter((flow) => flow.source === i || flow.target === i);

/** The flows that are not zero. A flow into a compartment that is cut off stays. */
function nonzeroFlows({ switches, structure: { flows } }, infected, p, n) {
  const on = switches([], p, zeros(flows.length));
  const active = flows.filter((_, k) => on[k] !== 0);
  const entries = active.filter((flow) => flow.infection).map((flow) => flow.target);
  if (active.length === flows.length || !entries.length) return flows;
  const steps = pathLengths(n, arrowsOf(active));
  const unfed = infected.filter((i) => entries.every((entry) => steps[entry][i] === Infinity));
  const cutOff = [...unfed, ...range(n).filter((i) => !flowsAt(active, i).length)];
  return flows.filter((flow) => active.includes(flow) || cutOff.includes(flow.target));
}

/** The infected, and the compartments on which one of these depends. The others are tallies. */
function livingCompartments(flows, infected, n) {
  let living = range(n);
  for (let before = Infinity; living.length < before; ) {
    before = living.length;
    const used = new Set(living.flatMap((i) => flowsAt(flows, i).flatMap((flow) => flow.uses)));
    living = living.filter((i) => used.has(i) || infected.includes(i));
  }
  return living;
}

/** The tallies that hold the recovered, each with whether it may hold the dead instead. */
function recoveredTallies(flows, steps, infected, well, tallies) {
  const exits = flows.filter((flow) => flow.target === null);
  const mortal = exits.filter((flow) => well.includes(flow.source) && !flow.needsInfection);
  const leads = (sources, j) => sources.some((i) => steps[i][j] === 1);
  return tallies.flatMap((z) => {
    const feeders = infected.filter((i) => steps[i][z] < Infinity);
    const forAll = leads(well, z) || mortal.some((flow) => steps[flow.source][z] < Infinity);
    if (!feeders.length || forAll || well.some((j) => leads(feeders, j))) return [];
    const ends = tallies.filter((j) => leads(feeders, j)).length;
    return [[z, ends !== 1 || exits.some((flow) => feeders.includes(flow.source))]];
  });
}

/** `seeds`, and the compartments of `well` that fill from them or from outside. */
function filledWithoutInfection(equations, p, n, well, seeds) {
  const y = range(n).map((i) => (seeds.includes(i) ? 0.6 + 0.4 * Math.sin(7 * i) : 0));
  const turnovers = [1e-3, 1e12].map((size) =>
    equations.turnover(
      y.map((x) => x * size),
      p,
      zeros(n),
    ),
  );
  const more = well.filter((i) => seeds.includes(i) || turnovers.some((gross) => gross[i] > 0));
  return more.length > seeds.length ? filledWithoutInfection(equations, p, n, well, more) : more;
}

export function rolesAt(equations, infected, p, n) {
  const { structure } = equations;
  const flows = nonzeroFlows(equations, infected, p, n);
  const arrows = arrowsOf(flows);
  const steps = pathLengths(n, arrows);
  const living = livingCompartments(flows, infected, n);
  const tallies = range(n).filter((i) => !living.includes(i));
  const well = living.filter((i) => !infected.includes(i));
  const drawing = flows.filter((flow) => flow.infection || flow.needsInfection);
  const atRisk = well.filter((i) => drawing.some((flow) => flow.source === i));
  const after = (i) => infected.some((j) => steps[j][i] < Infinity);
  const unchanged = flows.length === structure.flows.length;
  const seeds = well.filter((i) => atRisk.includes(i) || !after(i));
  const naive = unchanged ? structure.naive : filledWithoutInfection(equations, p, n, well, seeds);

  const among = arrows.filter((ends) => ends.every((i) => living.includes(i)));
  const joined = pathLengths(n, [...among, ...among.map(([i, j]) => [j, i])]);
  const populations = living
    .map((i) => living.filter((j) => joined[i][j] < Infinity))
    .filter((members, k) => members[0] === living[k]);
  const onward = ([i, j]) => atRisk.includes(i) || (!naive.includes(i) && steps[j][i] !== 1);
  const infecting = arrows.filter((ends) => onward(ends) && !naive.includes(ends[1]));
  const course = pathLengths(n, infecting);

  const unsure = new Map(recoveredTallies(flows, steps, infected, well, tallies));
  const origin = (of) => {
    const lengths = [...new Set(atRisk.map((i) => steps[i][of]))].filter(Number.isFinite);
    const tiers = lengths.length
      ? lengths.sort((a, b) => a - b).map((k) => atRisk.filter((i) => steps[i][of] === k))
      : structure.sharingATotal[of].map((tier) => tier.filter((i) => naive.includes(i)));
    const untouched = tiers.flat().filter((i) => !after(i));
    const direct = range(n).filter((i) => course[i][of] < Infinity);
    const first = untouched.length ? untouched : tiers[0];
    return { of, tiers, direct, first, unsure: unsure.get(of) };
  };
  return {
    naive,
    atRisk,
    populations,
    depends: range(n).map((i) => flowsAt(flows, i).flatMap((flow) => flow.usesUninfected)),
    linear: structure.linear && naive.every((i) => structure.naive.includes(i)),
    origins: [...living, ...unsure.keys()]
      .filter((i) => !naive.includes(i))
      .map(origin)
      .filter(({ first }) => first?.length),
    traces: structure.traces,
  };
}
