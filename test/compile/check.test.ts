import fc from 'fast-check';
import { expect, test } from 'vitest';
import { programFault } from '../../src/compile/check.js';
import { compile } from '../../src/compile/compile.js';
import { run } from '../../src/run/run.js';
import { circuitShapes, randomCircuit } from '../support/random-circuit.js';
import { stagedProgram } from '../support/staged-program.js';

test.for(['fast', 'paper'])('programs of the %s method keep every invariant', async (method) => {
  const stages = fc.constantFrom(undefined, ...(method === 'fast' ? [1, 2, 4] : []));
  const sound = async (shape, clusters, stages) => {
    expect(programFault(await compile(randomCircuit(shape), { method, clusters, stages }))).toBeUndefined();
  };
  const property = fc.asyncProperty(circuitShapes, fc.integer({ min: 1, max: 20 }), stages, sound);
  await fc.assert(property, { seed: 3, numRuns: 60 });
});

test('the drawn program is sound, and runs', async () => {
  const program = stagedProgram();
  expect(programFault(program)).toBeUndefined();
  const digest = async (engine) => (await run(program, { cycles: 30, engine })).digest;
  expect(await digest('sequential')).toBe(await digest('reference'));
});

/** Each sets one part of the drawn program, by its path. */
const BROKEN = [
  ['clusters', [], 'there are 0 clusters'],
  ['clusters.0.stage', 1, 'cluster 0: stage 1 is out of order'],
  ['clusters.0.stage', -1, 'cluster 0: stage -1 is out of order'],
  ['clusters.2.stage', 0, 'cluster 2: stage 0 is out of order'],
  ['clusters.2.stage', 3, 'cluster 2: stage 3 is out of order'],
  ['clusters.2.sinks', [3], 'sink 3 is out of range'],
  ['clusters.1.sinks', [1, 0], 'sink 0 is out of order'],
  ['clusters.2.sinks', [1, 2], 'cluster 2: sink 1 is listed twice'],
  ['clusters.2.sinks', [], 'sink 2 is in no cluster'],
  ['clusters.0.sinks', [0], 'sink 0 is gate 7, which the cluster lacks'],
  ['clusters.0.gates', [3, 4], 'gate 3 is out of range'],
  ['clusters.2.gates', [5, 8, 9], 'gate 9 is out of range'],
  ['clusters.1.gates', [6, 5, 7], 'gate 5 is out of order'],
  ['clusters.1.gates', [4, 5, 6, 7], 'gate 4 is also in an earlier stage'],
  ['clusters.2.gates', [8], 'gate 8 reads gate 5, which the cluster lacks'],
  ['clusters.0.gates', [], 'gate 5 reads gate 4, which the cluster lacks'],
  ['rectangles', [], 'not one rectangle for each cluster'],
  ['width', 0, 'width 0 is out of range'],
  ['width', 2 ** 31, 'is out of range'],
  ['width', 1, 'row 0 has 2 gates, and the width is 1'],
  ['rectangles.1.gates', [5, 6], 'has 2 of its 3 gates'],
  ['rectangles.1.rowStart', [], 'do not span'],
  ['rectangles.1.rowStart', [0, 2], 'do not span'],
  ['rectangles.1.rowStart', [1, 2, 3], 'do not span'],
  ['rectangles.1.rowStart', [0, 2, 1, 3], 'row 1 has -1 gates'],
  ['rectangles.1.rowStart', [0, 1, 3], 'gate 7 in row 1 reads a gate that is in no earlier row'],
  ['rectangles.1.gates', [5, 5, 7], 'gate 5 is in its rectangle twice'],
  ['rectangles.2.gates', [5, 6], 'row 1 has 6, which is not a gate of the cluster'],
  ['tables', [], 'not one table for each cluster'],
  ['tables.0.0', 99, 'there is no shape 99'],
  ['tables.0.1', 0, 'is empty or overruns'],
  ['tables.0.1', 2 ** 32 - 1, 'is empty or overruns'],
  ['tables.0', [1], 'is empty or overruns'],
  ['tables.0.2', 3, 'result 3 is not a gate of the cluster'],
  ['tables.0.2', 2 ** 31, 'is not a gate of the cluster'],
  ['tables.0.3', 18, 'word 3 of its table: operand 18 is out of range'],
  ['tables.0.4', 8, 'operand 8 is out of range or not yet computed'],
  ['tables.0', [], 'cluster 1: word 3 of its table: operand 8'],
  ['tables.1.5', 5, 'gate 5 is computed twice'],
  ['tables.1', [1, 1, 5, 8, 6], 'sink 0 is gate 7, which no table has computed'],
  ['tables.2', [1, 1, 8, 10, 3], 'cluster 2: word 3 of its table: operand 10'],
];

test.for(BROKEN)('with %s = %j, the fault is: %s', ([path, value, fault]) => {
  const program = stagedProgram();
  const keys = path.split('.');
  const parent = keys.slice(0, -1).reduce((part, key) => part[key], program);
  parent[keys.at(-1)] = parent[keys.at(-1)] instanceof Uint32Array ? Uint32Array.from(value) : value;
  expect(programFault(program)).toContain(fault);
});

test('stages and clusters are no more than engines can number', () => {
  const program = stagedProgram();
  const withEmpty = (length, stageOf) => {
    const more = Array.from({ length }, (_, index) => ({ stage: stageOf(index), sinks: [], gates: [] }));
    return programFault({ ...program, clusters: [...program.clusters, ...more] });
  };
  expect(withEmpty(63, (index) => 2 + index)).toContain('more than 64 stages');
  expect(withEmpty(65_533, () => 1)).toContain('there are 65536 clusters');
});
