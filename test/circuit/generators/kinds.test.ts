import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { firstGate, firstLatch, variableCount } from '../../../src/circuit/circuit.js';
import { generate, KINDS } from '../../../src/circuit/generators/kinds.js';
import { builderFor } from '../../../src/circuit/generators/size.js';
import { randomSequence } from '../../../src/circuit/random-bits.js';
import { levelize } from '../../../src/compile/levelize.js';
import { randomCircuit } from '../../support/random-circuit.js';
import { stepper } from '../stepper.js';

const source = generate('multiplier', { ands: 2000 });

/** Each kind's gates, and the least share of its latches that must move, and be seen, in a short run. */
const CASES = {
  counter: { ands: 2000, lively: 0.4 },
  multiplier: { ands: 30_000, lively: 0.9 },
  aes128: { ands: 230_000, lively: 0.9 },
  mesh: { ands: 30_000, lively: 0.7 },
  random: { ands: 30_000, lively: 0.7 },
  tile: { ands: 30_000, lively: 0.9 },
};

function hashOf({ inputs, fanins, next, reset, outputs, names }) {
  const parts = [inputs, ...[fanins, next, reset, outputs].map((part) => part.join()), names];
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16);
}

/** The gates that structural hashing and constant folding would leave. */
function distinctGates({ fanins, ands }) {
  const pairs = new Float64Array(ands).map((_, gate) => {
    const [a, b] = [fanins[2 * gate], fanins[2 * gate + 1]];
    return Math.min(a, b) < 2 || a >>> 1 === b >>> 1 ? 0 : Math.max(a, b) * 2 ** 26 + Math.min(a, b);
  });
  return pairs.sort().filter((pair, at) => pair !== (pairs[at - 1] ?? 0)).length;
}

/** How many inputs, latches and gates have no path to an output, through any number of latches. */
function unseen(circuit) {
  const seen = new Uint8Array(variableCount(circuit));
  const pending = [0, ...circuit.outputs];
  while (pending.length > 0) {
    const variable = pending.pop() >>> 1;
    if (seen[variable]) continue;
    seen[variable] = 1;
    const gate = variable - firstGate(circuit);
    if (gate >= 0) pending.push(circuit.fanins[2 * gate], circuit.fanins[2 * gate + 1]);
    else if (variable >= firstLatch(circuit)) pending.push(circuit.next[variable - firstLatch(circuit)]);
  }
  return seen.filter((mark) => mark === 0).length;
}

/** Random inputs, the same in every lane, with a pin named `reset` held low. */
function stimulusFor(circuit) {
  const random = randomSequence(5);
  return (index) => (circuit.names.inputs[index] !== 'reset' && random() < 0.5 ? -1 : 0);
}

/** The share of latches that still change after a warm-up. No state may come twice. */
function movingShare(circuit, warmUp, cycles) {
  const { state, step } = stepper(circuit);
  const stimulus = stimulusFor(circuit);
  for (let cycle = 0; cycle < warmUp; cycle++) step(stimulus);
  const start = state.slice();
  const moved = new Uint8Array(state.length);
  const states = new Set();
  for (let cycle = 0; cycle < cycles; cycle++) {
    step(stimulus);
    states.add(state.join());
    for (let latch = 0; latch < state.length; latch++) moved[latch] |= state[latch] ^ start[latch];
  }
  expect(states.size).toBeGreaterThan(0.9 * cycles);
  return moved.filter(Boolean).length / moved.length;
}

test('what a seed generates never changes', () => {
  const hashes = Object.keys(KINDS).map((kind) => [
    kind,
    hashOf(generate(kind, { ands: 40_000, seed: 7, source })),
  ]);
  const shaped = generate('random', { ands: 40_000, depth: 60, latchShare: 3, locality: 50 });
  expect({ ...Object.fromEntries(hashes), shaped: hashOf(shaped) }).toMatchInlineSnapshot(`
    {
      "aes128": "dae17d1d6c695b4d",
      "counter": "f913acf8a8e24c50",
      "mesh": "f58d6ee28ee5a7b3",
      "multiplier": "ce93f611ddcec875",
      "random": "06f5ab415147db25",
      "shaped": "84c869ac2e53bc4a",
      "tile": "b186589442ef8993",
    }
  `);
});

test.for(['counter', 'mesh', 'random', 'tile'])('another seed gives another %s', (kind) => {
  const [one, two] = [1, 2].map((seed) => hashOf(generate(kind, { ands: 5000, seed, source })));
  expect(one).not.toBe(two);
});

describe.for(Object.keys(KINDS))('%s', (kind) => {
  const { ands, lively } = CASES[kind];
  const circuit = generate(kind, { ands, source });

  test('has about the gates asked for', () => {
    expect(Math.abs(circuit.ands / ands - 1)).toBeLessThan(0.05);
  });

  test('does not collapse, and has no dead part, even at its smallest', () => {
    for (const made of [circuit, generate(kind, { ands: 1, source })]) {
      expect(distinctGates(made)).toBe(made.ands);
      expect(unseen(made)).toBe(0);
    }
  });

  test('does not settle', () => {
    const cycles = kind === 'aes128' ? 30 : 300;
    expect(movingShare(circuit, cycles, cycles)).toBeGreaterThan(lively);
  });

  test('shows a flipped latch at its outputs', () => {
    const { state, step } = stepper(circuit);
    const stimulus = stimulusFor(circuit);
    const random = randomSequence(3);
    // Lane 0 is left alone. Each other lane has its own latch upset, a few times, since one upset may be masked.
    const latches = Array.from({ length: 31 }, () => Math.floor(random() * circuit.latches));
    let differing = 0;
    for (let cycle = 0; cycle < 300 && differing !== -2; cycle++) {
      if (cycle < 9) for (const [lane, latch] of latches.entries()) state[latch] ^= 2 << lane;
      for (const output of step(stimulus)) differing |= output ^ -(output & 1);
    }
    expect(latches.filter((_, lane) => differing & (2 << lane)).length / 31).toBeGreaterThan(lively);
  });

  test('is refused up front beyond the limit of variables', () => {
    expect(() => generate(kind, { ands: 3e8, source })).toThrow(/the limit is 268435456/);
  });
});

test('a circuit too large for the memory is refused, with what it needs and what there is', () => {
  expect(() => builderFor(1e8, 2e9)).toThrow('needs about 4.8 GB of memory, and there is 2.0 GB');
});

describe('the shape of random', () => {
  test.for([
    [3, 38],
    [6, 10],
    [10, 1],
    [24, 50],
    [1000, 10],
  ])('depth %i and latch share %i are kept', ([depth, latchShare]) => {
    const circuit = generate('random', { ands: 40_000, depth, latchShare });
    expect(levelize(circuit).depth).toBe(depth);
    expect(circuit.latches).toBe(400 * latchShare);
    expect(Math.abs(circuit.ands / 40_000 - 1)).toBeLessThan(0.05);
    expect(unseen(circuit)).toBe(0);
  });

  test('most signals have one reader, and a few have very many', () => {
    const circuit = generate('random');
    const fanout = new Uint32Array(variableCount(circuit));
    for (const literal of circuit.fanins) fanout[literal >>> 1]++;
    expect(fanout.filter((readers) => readers === 1).length / fanout.length).toBeGreaterThan(0.55);
    expect(fanout.sort().at(-1)).toBeGreaterThan(100);
  });

  test('locality sets how many wires are long', () => {
    const longShare = (locality) => {
      const circuit = generate('random', { locality });
      const first = firstGate(circuit);
      const long = (literal, at) => literal >>> 1 >= first && first + (at >>> 1) - (literal >>> 1) > 20_000;
      return circuit.fanins.filter(long).length / circuit.fanins.length;
    };
    expect(longShare(100)).toBeLessThan(0.001);
    expect(longShare(0)).toBeGreaterThan(0.05);
  });
});

test.for([
  { inputs: 0, latches: 0, ands: 0, outputs: 0 },
  { inputs: 0 },
  { outputs: 0 },
  { latches: 0 },
  { inputs: 20, outputs: 50, properties: 2 },
])('tiles of the circuit %j stay distinct and keep moving', (shape) => {
  const circuit = generate('tile', { ands: 5000, source: randomCircuit(shape) });
  expect(Math.abs(circuit.ands / 5000 - 1)).toBeLessThan(0.1);
  expect(distinctGates(circuit)).toBe(circuit.ands);
  // The links move even where the source itself has settled.
  expect(movingShare(circuit, 50, 50)).toBeGreaterThanOrEqual(0.5);
});
