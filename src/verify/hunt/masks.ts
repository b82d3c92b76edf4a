import { type Circuit, firstGate, firstLatch, TRUE, variableCount } from '../../circuit/circuit.js';

/** Latch literals tried, 32 to a pass over the circuit. */
const MOST_CANDIDATES = 256;

/**
 * Finds the latch literals that every property needs, and that stay false once they are false. Models without a
 * constraint section keep their assumptions in such a latch. The answer only guides the search, and decides nothing.
 */
export function findMasks(circuit: Circuit): number[] {
  let candidates = neededLatches(circuit, circuit.bad[0]);
  for (let index = 1; index < circuit.bad.length && candidates.length > 0; index++) {
    const needed = new Set(neededLatches(circuit, circuit.bad[index]));
    candidates = candidates.filter((literal) => needed.has(literal));
  }
  const masks: number[] = [];
  for (let at = 0; at < Math.min(candidates.length, MOST_CANDIDATES); at += 32) {
    masks.push(...thoseThatStayFalse(circuit, candidates.slice(at, at + 32)));
  }
  return masks;
}

/** The latch literals that must be true for `goal` to be, in that cycle or an earlier one. The nearest come first. */
function neededLatches(circuit: Circuit, goal: number): number[] {
  const latches = firstLatch(circuit);
  const gates = firstGate(circuit);
  const seen = new Uint8Array(2 * variableCount(circuit));
  const needed: number[] = [];
  const expand = (root: number): void => {
    for (const pending = [root]; pending.length > 0; ) {
      const literal = pending.pop() as number;
      const variable = literal >>> 1;
      if (seen[literal] === 1 || variable < latches) continue;
      seen[literal] = 1;
      if (variable < gates) needed.push(literal);
      else if ((literal & 1) === 0)
        pending.push(...circuit.fanins.subarray(literal - 2 * gates, literal - 2 * gates + 2));
    }
  };
  expand(goal);
  for (const literal of needed) {
    const latch = (literal >>> 1) - latches;
    // One that starts true needs no earlier cycle.
    if (circuit.reset[latch] === (literal & 1)) expand(circuit.next[latch] ^ (literal & 1));
  }
  return needed;
}

/** One three-valued cycle, with a candidate false in each lane. It is not the first, so start-up flags have settled. */
function thoseThatStayFalse(circuit: Circuit, candidates: number[]): number[] {
  const { fanins, next } = circuit;
  const latches = firstLatch(circuit);
  const possible = new Int32Array(2 * variableCount(circuit)).fill(-1);
  possible[0] = 0;
  next.forEach((literal, latch) => {
    if (literal <= TRUE) possible[2 * (latches + latch) + literal] = 0;
  });
  candidates.forEach((literal, lane) => {
    possible[literal] &= ~(1 << lane);
  });
  for (let at = 0, gate = 2 * firstGate(circuit); at < fanins.length; at += 2, gate += 2) {
    possible[gate] = possible[fanins[at]] & possible[fanins[at + 1]];
    possible[gate + 1] = possible[fanins[at] ^ 1] | possible[fanins[at + 1] ^ 1];
  }
  return candidates.filter(
    (literal, lane) => ((possible[next[(literal >>> 1) - latches] ^ (literal & 1)] >>> lane) & 1) === 0,
  );
}
