import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { frameSize } from '../../src/engines/engine.js';
import { run } from '../../src/run/run.js';
import { TraceRecorder } from '../../src/run/trace.js';
import { scratchFolder } from '../support/cli.js';
import { randomCircuit } from '../support/random-circuit.js';
import { tracedRun } from '../support/three-valued.js';

test.each([{ engine: 'sequential' }, { engine: 'threads', threads: 2 }])(
  'a file, and pieces that the caller keeps, hold the trace of the reference on %o',
  async (engine) => {
    // Whole rows of latches and some over, in several pieces of one size.
    const circuit = randomCircuit({ seed: 2, latches: 4005, ands: 300 });
    const trace = join(scratchFolder(), 'trace');
    const { lines } = await tracedRun(circuit, { engine: 'reference', cycles: 2500 });
    await run(circuit, { ...engine, cycles: 2500, trace });
    expect(readFileSync(trace, 'latin1') === `${lines.join('\n')}\n`).toBe(true);
    expect((await tracedRun(circuit, { ...engine, cycles: 2500 })).lines.join() === lines.join()).toBe(true);
  },
);

test('a slow sink finds its bytes as they were given', async () => {
  const circuit = randomCircuit({ inputs: 1, latches: 1, outputs: 1 });
  let text = '';
  const recorder = new TraceRecorder(circuit, async (lines) => {
    await setTimeout(2);
    text += Buffer.from(lines);
  });
  for (const value of [0, 1, 2, 0, 1])
    await recorder.record(new Uint8Array(frameSize(circuit)).fill(value), 0, 1);
  await recorder.finish(Uint8Array.of(1));
  expect(text).toBe('0 0 0 1\n1 1 1 x\nx x x 0\n0 0 0 1\n1 1 1 1\n');
});
