import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Builder } from '../../src/circuit/builder.js';
import { FALSE, firstGate, TRUE, UNINITIALISED } from '../../src/circuit/circuit.js';
import { stepper } from './stepper.js';

test('constants fold and equal gates are shared', () => {
  const builder = new Builder();
  const [a, b] = [builder.input(), builder.input()];
  expect([FALSE, TRUE, a, a ^ 1].map((other) => builder.and(a, other))).toEqual([FALSE, a, a, FALSE]);
  expect([FALSE, TRUE, a, a ^ 1].map((other) => builder.xor(a, other))).toEqual([a, a ^ 1, FALSE, TRUE]);
  expect(builder.ands).toBe(0);
  expect(builder.xor(b ^ 1, a)).toBe(builder.xor(a, b) ^ 1);
  expect(builder.ands).toBe(3);
});

test('gates are still found after the table has grown', () => {
  const builder = new Builder(1);
  const inputs = Array.from({ length: 60 }, () => builder.input());
  const made = inputs.flatMap((a) => inputs.map((b) => builder.and(a, b)));
  expect(inputs.flatMap((a) => inputs.map((b) => builder.and(b, a)))).toEqual(made);
  expect(builder.ands).toBe((60 * 59) / 2);
});

test('build numbers inputs, latches and gates in that order, and drops the gates that nothing reads', () => {
  const builder = new Builder();
  const held = builder.latch('held', UNINITIALISED);
  const a = builder.input('a');
  builder.and(a ^ 1, held);
  const both = builder.and(a, held);
  const last = builder.latch(undefined, 1);
  const b = builder.input();
  builder.setNext(last, both ^ 1);
  builder.output(last, 'out');
  builder.bad(builder.and(b, both), 'never');
  builder.constraint(b ^ 1);
  builder.justice([a, both], 'often');
  builder.fairness(TRUE);
  const words = (...literals) => Uint32Array.from(literals);
  expect(builder.build(['note'])).toMatchObject({
    inputs: 2,
    latches: 2,
    ands: 2,
    fanins: words(6, 2, 10, 4),
    next: words(6, 11),
    reset: Uint8Array.of(UNINITIALISED, 1),
    outputs: words(8),
    bad: words(12),
    constraints: words(5),
    justice: [words(2, 10)],
    fairness: words(1),
    names: { inputs: ['a'], latches: ['held'], outputs: ['out'], bad: ['never'], justice: ['often'] },
    comments: ['note'],
  });
});

test('any expression keeps its truth table, and each gate reads only earlier variables', () => {
  const meanings = {
    and: (a, b) => a & b,
    or: (a, b) => a | b,
    xor: (a, b) => a ^ b,
    mux: (select, then, otherwise) => (select & then) | (~select & otherwise),
  };
  const columns = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];
  const operations = fc.array(
    fc.tuple(fc.constantFrom(...Object.keys(meanings)), fc.nat(), fc.nat(), fc.nat()),
    {
      maxLength: 60,
      size: 'max',
    },
  );
  const property = fc.property(operations, (steps) => {
    const builder = new Builder(1);
    const literals = [FALSE, ...columns.map(() => builder.input())];
    const tables = [0, ...columns.map((column) => column | 0)];
    for (const [name, ...picks] of steps) {
      const at = (pick) => (pick >>> 1) % tables.length;
      literals.push(builder[name](...picks.map((pick) => literals[at(pick)] ^ (pick & 1))));
      tables.push(meanings[name](...picks.map((pick) => tables[at(pick)] ^ -(pick & 1))));
    }
    for (const literal of literals) builder.output(literal);
    const circuit = builder.build();
    expect(stepper(circuit).step((index) => columns[index])).toEqual(tables);
    expect(circuit.fanins.every((literal, at) => literal >>> 1 < firstGate(circuit) + (at >>> 1))).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
