// Chooses the range and the ticks of an axis. `place` takes a value to its share of the length.

import { range } from "./matrix.js";

function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * [1, 2, 5, 10].find((m) => m * decade >= least * (1 - 1e-9));
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step - 1e-9);
  return range(Math.floor(high / step + 1e-9) - first + 1).map((k) => (first + k) * step);
}

export function timeAxis([first, last], most) {
  const ticks = multiples(roundStep((last - first) / most), first, last);
  return { ticks, place: (t) => (t - first) / (last - first) };
}

const highest = (curves) => Math.max(0, ...curves.map((c) => c.reduce((a, b) => Math.max(a, b))));

export function linearAxis(curves) {
  const peak = highest(curves) || 1;
  const step = roundStep(peak / 5);
  // In half steps, so that the axis stays still while a slider moves a little.
  const top = (Math.ceil((2.02 * peak) / step) * step) / 2;
  return { ticks: multiples(step, 0, top), place: (y) => y / top };
}

/** Eight decades at most, unless a curve comes back from deeper. */
export function logAxis(curves) {
  const peak = highest(curves) || 1;
  const seen = (y) => y > 1e-6 * peak;
  let least = peak;
  for (const curve of curves) {
    const [from, to] = [curve.findIndex(seen), curve.findLastIndex(seen)];
    // The first moments of a compartment that starts empty would stretch the axis for nothing.
    const own = 1e-3 * highest([curve]);
    for (let k = curve[0] > 0 ? 0 : curve.findIndex((y) => y >= own); k < curve.length; k++) {
      const y = from <= k && k <= to ? curve[k] : Math.max(curve[k], 1e-8 * peak);
      if (curve[k] > 0 && y < least) least = y;
    }
  }
  const top = Math.ceil(Math.log10(peak));
  const bottom = Math.max(-300, Math.min(Math.floor(Math.log10(least)), top - 1));
  const step = Math.max(1, roundStep((top - bottom) / 6));
  return {
    ticks: multiples(step, bottom, top).map((power) => 10 ** power),
    place: (y) => (Math.log10(y) - bottom) / (top - bottom),
  };
}
