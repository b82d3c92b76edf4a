import { expect, test } from 'vitest';
import { load } from '../../src/formats/load.js';
import { casePath } from '../support/corpus.js';
import { evaluate, truthTable } from '../support/evaluate.js';
import { caseStimulus, readText } from '../support/netlists.js';

/** The body starts on line 5. */
const bench = (body) => readText('x.bench', `INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\n${body}\n`);

test('windows.bench gives its outputs', async () => {
  expect(evaluate(await load(casePath('windows.bench')), caseStimulus('windows.bench'))).toEqual([
    '00',
    '11',
    '00',
  ]);
});

test.for([
  ['AND(a, b, c)', '00000001'],
  ['NAND(a, b, c)', '11111110'],
  ['OR(a, b, c)', '01111111'],
  ['NOR(a)', '10101010'],
  ['XOR(a, b, c)', '01101001'],
  ['XNOR(a, b, c)', '10010110'],
  ['NOT(b)', '11001100'],
  ['BUFF(c)', '00001111'],
  ['MUX(a, b, c)', '00100111'],
  ['vdd', '11111111'],
  ['gnd', '00000000'],
  ['LUT 0x2 ( a, b )', '01000100'],
  ['LUT 0xCA ( a, b, c )', '01010011'],
  ['LUT 0x1 ( a, b, c )', '10000000'],
  ['LUT 0x1 ( )', '11111111'],
])('%s is %s', async ([gate, table]) => {
  expect(truthTable(await bench(`y = ${gate}`))).toBe(table);
});

test('a wide gate becomes a balanced tree, whatever its width', async () => {
  const nets = Array.from({ length: 200_000 }, (_, at) => `n${at}`);
  const circuit = await bench(`INPUT(${nets})\ny = AND(${nets})`);
  const levels = new Uint8Array(1 + circuit.inputs + circuit.ands);
  for (let gate = 0; gate < circuit.ands; gate++) {
    const [a, b] = circuit.fanins.subarray(2 * gate, 2 * gate + 2);
    levels[1 + circuit.inputs + gate] = 1 + Math.max(levels[a >>> 1], levels[b >>> 1]);
  }
  expect([circuit.ands, levels.at(-1)]).toEqual([199_999, 18]);
});

test('a flip-flop has no first value unless its name gives one', async () => {
  const circuit = await bench('y = DFF(a)\np = DFF0(a)\nq = DFF1(a)\nr = DFFRSE( a, gnd, gnd, gnd, gnd )');
  expect([...circuit.reset]).toEqual([2, 0, 1, 2]);
});

test.for([
  ['y = FROB(a)', /line 5: expected a gate such as/],
  ['y = NOT(a, b)', /line 5: NOT has 2 inputs, but takes 1/],
  ['y = AND()', /line 5: AND has 0 inputs, but takes at least 1/],
  ['y = AND(a b)', /line 5: expected ',' or '\)', found 'b'/],
  ['y = AND(a,)', /line 5: expected a net's name/],
  ['y = AND(a, b', /line 5: .* found the end of the line/],
  ['y = AND(a, b) c', /line 5: expected the end of the line/],
  ['y = AND(a, B)', /line 5: net B is used but never driven/],
  ['y = AND(a, y)', /line 5: combinational loop through y$/],
  ['y = LUT 0x18 (a, b)', /line 5: the truth table has more than the 4 bits/],
  ['y = DFFRSE(a, b, gnd, gnd, gnd)', /line 5: expected gnd on each control pin/],
])('refuses %s', async ([body, message]) => {
  await expect(bench(body)).rejects.toThrow(message);
});
