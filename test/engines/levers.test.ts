import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { Builder } from '../../src/circuit/builder.js';
import { TRUE } from '../../src/circuit/circuit.js';
import * as words from '../../src/circuit/generators/words.js';
import { initialState } from '../../src/circuit/stimulus.js';
import { openSession } from '../../src/engines/engines.js';
import { busyness } from '../../src/engines/levers/profile.js';
import { Segments } from '../../src/engines/levers/segments.js';
import { StreamSession } from '../../src/engines/levers/stream.js';
import { Workbench } from '../../src/engines/workbench.js';
import { run } from '../../src/run/run.js';
import { scratchFolder } from '../support/cli.js';
import { conformance } from '../support/conformance.js';
import { randomLines } from '../support/evaluate.js';
import { circuitShapes, randomCircuit } from '../support/random-circuit.js';
import { THOROUGH } from '../support/thorough.js';

const { add, constantWord, delay, equals, inputWord, muxWords, outputWord, register, setRegister } = words;

const SETS = [
  'segments',
  'idle',
  'packing',
  'tables',
  'idle packing',
  'idle packing tables',
  'segments idle packing tables',
];
const forcing = (set) => Object.fromEntries(set.split(' ').map((lever) => [lever, true]));

function drawn(draw) {
  const builder = new Builder();
  draw(builder);
  return builder.build();
}

function counter(builder, width, clear = 0) {
  const count = register(builder, width, 'count');
  const zero = constantWord(0, width);
  setRegister(builder, count, muxWords(builder, clear, zero, add(builder, count, zero, TRUE).sum));
  return count;
}

/** Forgets everything in three cycles. */
const pipeline = drawn((builder) => {
  const first = delay(builder, inputWord(builder, 'in', 8));
  const second = delay(builder, add(builder, first, first.toReversed(), builder.input('rst')).sum);
  outputWord(builder, 'out', delay(builder, words.xorWords(builder, first, second)));
});

/** Never forgets its start, once the reset is over. */
const clock = drawn((builder) => outputWord(builder, 'out', counter(builder, 24, builder.input('rst'))));

/** Four words, one of which is written about every 512th cycle. */
const memory = drawn((builder) => {
  const write = equals(builder, inputWord(builder, 'key', 9), 77);
  const [address, data] = [inputWord(builder, 'address', 2), inputWord(builder, 'data', 4)];
  const cells = words.times(4, (index) => {
    const cell = register(builder, 4);
    setRegister(
      builder,
      cell,
      muxWords(builder, builder.and(write, equals(builder, address, index)), data, cell),
    );
    return cell;
  });
  outputWord(builder, 'out', words.selectWord(builder, address, cells));
});

/** A chain of adders that sees its input only while `awake` of a counter's bits is true. */
const sleeper = (width, awake, adders) =>
  drawn((builder) => {
    const enable = awake(builder, counter(builder, width));
    let value = inputWord(builder, 'in', 16).map((bit) => builder.and(bit, enable));
    const total = register(builder, 16);
    for (let at = 0; at < adders; at++)
      value = add(builder, value, [...value.slice(3), ...value.slice(0, 3)], 0).sum;
    setRegister(builder, total, add(builder, total, value, 0).sum);
    outputWord(builder, 'total', total);
  });

/** For each attempt at segments, whether it settled. */
let attempts = [];

beforeEach(() => {
  attempts = [];
  const { attempt } = Segments.prototype;
  vi.spyOn(Segments.prototype, 'attempt').mockImplementation(function* (state, span, tactics) {
    const stretch = yield* attempt.call(this, state, span, tactics);
    attempts.push(stretch.cycles === span.cycles);
    return stretch;
  });
});
afterEach(() => vi.restoreAllMocks());

async function expectExact(circuit, options, set, oracle = 'reference') {
  const { digest, cycles, unknown } = await run(circuit, { ...options, engine: oracle });
  const result = await run(circuit, { ...options, ...forcing(set) });
  expect(result).toMatchObject({ engine: 'levers', levers: set.split(' '), digest, cycles });
  expect(result.unknown).toEqual(unknown);
}

function stimulusFile(lines) {
  const path = join(scratchFolder(), 'inputs.stim');
  writeFileSync(path, [...lines, '.\n'].join('\n'));
  return path;
}

describe.each(THOROUGH ? SETS : SETS.filter((set) => !set.startsWith('idle packing')))('%s', (set) => {
  const levers = forcing(set);
  const goldenAnds = THOROUGH && set !== 'segments' ? 50_000 : 0;
  conformance({ engine: 'auto', ...levers }, { runs: THOROUGH ? 20 : 4, lanes: 1, goldenAnds });

  // Short and traced spans never run in segments, so the runs above don't reach them.
  test('gives the digest of long runs of random circuits', async () => {
    const lengths = fc.integer({ min: 2000, max: 6000 });
    const agrees = fc.asyncProperty(circuitShapes, lengths, fc.nat(), (shape, cycles, seed) => {
      const circuit = randomCircuit({ ...shape, ands: shape.ands % 400 });
      return expectExact(
        circuit,
        { cycles, seed, init: 'random' },
        set,
        THOROUGH ? 'reference' : 'sequential',
      );
    });
    await fc.assert(agrees, { seed: 1, numRuns: THOROUGH ? 25 : 15, unbiased: true });
    if (levers.segments) expect(new Set(attempts)).toEqual(new Set([true, false]));
  });

  test.each([255, 256, 4097, 10_007])('runs a pipeline for %i cycles', async (cycles) => {
    await expectExact(pipeline, { cycles }, set);
    expect(attempts.includes(true)).toBe(Boolean(levers.segments) && cycles >= 256);
  });

  test('runs a counter that never forgets its start', async () => {
    await expectExact(clock, { cycles: 9001, hold: [{ pin: 'rst', value: 0 }] }, set);
    expect(new Set(attempts)).toEqual(new Set(levers.segments ? [false] : []));
  });

  test('runs a memory that holds', () => expectExact(memory, { cycles: 100_003 }, set, 'sequential'));

  test.each([1, 4096, 5003])('releases a reset after %i cycles', async (cycles) => {
    const options = { cycles: 12_000, reset: [{ pin: 'rst', level: 1, cycles }] };
    for (const circuit of [pipeline, clock]) await expectExact(circuit, options, set, 'sequential');
  });

  test.runIf(THOROUGH || set === SETS.at(-1))('wakes a block once in a million cycles', async () => {
    const circuit = sleeper(20, (builder, count) => equals(builder, count, 1_000_000), 1);
    await expectExact(circuit, { cycles: 1_000_100 }, set, 'sequential');
  });

  test('follows a stimulus file, with and without x', async () => {
    const circuit = randomCircuit({ seed: 3, inputs: 37, latches: 4, ands: 60, outputs: 12 });
    const lines = randomLines(37, 4500);
    await expectExact(circuit, { stimulus: stimulusFile(lines) }, set);
    const unknown = lines.map((line) => line.replace('0110', '0x10'));
    await expectExact(circuit, { stimulus: stimulusFile(unknown), init: 'x' }, set);
    expect(attempts.includes(true)).toBe(Boolean(levers.segments));
  });

  test('is interrupted, saved and resumed', async () => {
    const state = join(scratchFolder(), 'run.state');
    const controller = new AbortController();
    const onProgress = ({ cycles }) => cycles > 3000 && controller.abort();
    const { signal } = controller;
    const first = await run(pipeline, { ...levers, cycles: 1e9, saveState: state, signal, onProgress });
    const digestAfter = async (cycles) => (await run(pipeline, { engine: 'sequential', cycles })).digest;
    expect(first).toMatchObject({ interrupted: true, digest: await digestAfter(first.cycles) });
    const cycles = first.cycles + 5001;
    expect((await run(pipeline, { ...levers, cycles, resume: state })).digest).toBe(
      await digestAfter(cycles),
    );
  });

  test('writes a waveform of a window late in the run', async () => {
    const waveform = async (engine) => {
      const parts = [];
      const window = { vcd: (part) => void parts.push(part), from: 20_001, to: 20_050 };
      const { digest } = await run(pipeline, { ...engine, cycles: 30_000, ...window });
      return [digest, Buffer.concat(parts).toString()];
    };
    const expected = await waveform({ engine: 'sequential' });
    expect(expected[1].match(/^#/gm).length).toBeGreaterThan(40);
    expect(await waveform(levers)).toEqual(expected);
  });

  test('crosses cycle 2^32', async () => {
    const forces = [{ input: 8, level: 1, until: 2 ** 32 + 3000 }];
    const job = { circuit: pipeline, seed: 5, forces, lanes: 1, cycles: 8000, traced: false };
    const outcome = async (options) => {
      const session = await openSession(job, new Workbench(pipeline), options);
      await session.load({ firstLane: 0, lanes: 1, state: initialState(pipeline, 0, 1) });
      let digest = 0n;
      for (let done = 0; done < job.cycles; ) {
        const span = { firstCycle: 2 ** 32 - 2001 + done, cycles: job.cycles - done };
        const result = await session.advance(span);
        digest += result.digest;
        done += result.cycles ?? span.cycles;
      }
      return [BigInt.asUintN(64, digest), await session.state()];
    };
    expect(await outcome(levers)).toEqual(await outcome({ engine: 'reference' }));
  });
});

test.each(['idle packing tables', ...(THOROUGH ? ['idle', 'idle packing'] : [])])(
  '%s plans anew when a design changes phase',
  async (set) => {
    const plan = vi.spyOn(StreamSession.prototype, 'plan');
    const circuit = sleeper(16, (_, count) => count[15], 40);
    await expectExact(circuit, { cycles: 2 ** 16 + 60_000 }, set, 'sequential');
    expect(plan.mock.calls.length).toBeGreaterThan(1);
  },
);

test('a pilot lets segments settle beside a counter that never forgets', async () => {
  const circuit = drawn((builder) => {
    const count = counter(builder, 24);
    let value = inputWord(builder, 'in', 24);
    for (let stage = 0; stage < 20; stage++)
      value = delay(builder, add(builder, value.toReversed(), count, 0).sum);
    outputWord(builder, 'out', value);
  });
  await expectExact(circuit, { cycles: 1_000_003 }, 'segments', 'sequential');
  expect(attempts[0]).toBe(false);
  expect(attempts.slice(-2)).toEqual([true, true]);
});

test('a sleeping block looks idle, and a pipeline or a long chain does not', async () => {
  const looks = async (circuit) => {
    const job = { circuit, seed: 1, forces: [], lanes: 1, cycles: 1e6, traced: false };
    const program = await new Workbench(circuit).lowered(1);
    return busyness(job, program, initialState(circuit, 0, 1), { firstCycle: 0, cycles: 1 });
  };
  expect(await looks(sleeper(16, (_, count) => count[15], 10))).toBeLessThan(0.4);
  expect(await looks(pipeline)).toBeGreaterThan(0.6);
  const chain = drawn((builder) => {
    const held = register(builder, 200);
    setRegister(builder, held, held);
    outputWord(builder, 'all', [held.reduce((all, bit) => builder.and(all, bit))]);
  });
  expect(await looks(chain)).toBeGreaterThan(1);
});

test.each([{ lanes: 2 }, { engine: 'threads' }, { coverage: true }])(
  'a lever is refused with %o',
  (options) => expect(run(pipeline, { ...options, idle: true })).rejects.toMatchObject({ code: 'USAGE' }),
);

test.each([
  [{}, ['segments', 'idle', 'packing', 'tables']],
  [{ idle: false }, ['segments', 'packing', 'tables']],
  [{ idle: true }, ['idle']],
])('the levers engine with %o uses %j', async (options, levers) => {
  const { digest } = await run(pipeline, { engine: 'reference' });
  expect(await run(pipeline, { engine: 'levers', ...options })).toMatchObject({ levers, digest });
});
