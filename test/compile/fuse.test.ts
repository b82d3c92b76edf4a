import { expect, test } from 'vitest';
import { Shape } from '../../native-free-kernels/code.js';
import { Builder } from '../../src/circuit/builder.js';
import { fuse, isOperation } from '../../src/compile/fuse.js';
import { run } from '../../src/run/run.js';

const FORMULAS = {
  And2: (g, [a, b]) => g.and(a, b),
  Xor2: (g, [a, b]) => g.xor(a, b),
  And3: (g, [a, b, c]) => g.and(a, g.and(b, c)),
  AndOr2: (g, [a, b, c]) => g.and(a, g.or(b, c)),
  Xor3: (g, [a, b, c]) => g.xor(a, g.xor(b, c)),
  AndXor: (g, [a, b, c]) => g.and(a, g.xor(b, c)),
  Mux: (g, [a, b, c]) => g.mux(a, b, c),
  And4: (g, [a, b, c, d]) => g.and(g.and(a, b), g.and(c, d)),
  And2Or2: (g, [a, b, c, d]) => g.and(a, g.and(b, g.or(c, d))),
  Or2Or2: (g, [a, b, c, d]) => g.and(g.or(a, b), g.or(c, d)),
  AndOr3: (g, [a, b, c, d]) => g.and(a, g.or(b, g.or(c, d))),
  AndOrAnd: (g, [a, b, c, d]) => g.and(a, g.or(b, g.and(c, d))),
  AndMux: (g, [a, b, c, d]) => g.and(a, g.mux(b, c, d)),
};

function circuitOf(formula, signs = 0) {
  const builder = new Builder();
  const inputs = [0, 1, 2, 3].map((bit) => builder.input() ^ ((signs >> bit) & 1));
  builder.output(formula(builder, inputs));
  return builder.build();
}

const shapesOf = (circuit) => [...fuse(circuit)].filter(isOperation).map((shape) => Shape[shape]);

test.each(Object.entries(FORMULAS))('%s becomes one operation, whatever the signs', async (name, formula) => {
  for (let signs = 0; signs < 16; signs++) {
    const circuit = circuitOf(formula, signs);
    expect(shapesOf(circuit)).toEqual([name]);
    const digestOn = async (engine) => (await run(circuit, { engine, lanes: 256, cycles: 1 })).digest;
    expect(await digestOn('sequential')).toBe(await digestOn('reference'));
  }
});

test('a gate with a second reader stays an operation of its own', () => {
  const shared = (g, [a, b, c, d]) => g.and(g.and(a, g.and(b, c)), g.or(d, g.and(b, c)));
  expect(shapesOf(circuitOf(shared))).toEqual(['And2', 'And2Or2']);
});
