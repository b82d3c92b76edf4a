import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { load } from '../../src/formats/load.js';
import { readWitnesses } from '../../src/formats/witness.js';
import { checkWitness, checkWitnesses } from '../../src/verify/check.js';
import { scratchFolder } from '../support/cli.js';
import { casePath, needTool } from '../support/corpus.js';

const lines = (text) => Buffer.from(`${text.replaceAll('/', '\n')}\n`);

async function verdicts(source, text) {
  const circuit = await load(source);
  return checkWitnesses(circuit, await readWitnesses(lines(text), circuit));
}

// Inputs request and fault. b0 is a request in two cycles running, and c0 forbids a fault.
const GUARDED = casePath('guarded.aag');
// Inputs a and b, and a latch that follows a. j0 is {latch, not latch}, f0 is b, and c0 is not (a and b).
const LIVE = lines('aag 4 2 1 0 1 0 1 1 1/2/4/6 2/9/2/6/7/4/8 2 4');
// No property. The outputs are an uninitialised latch, and a latch that starts at 1.
const PLAIN = lines('aag 3 1 2 2 0/2/4 2 4/6 2 1/4/6');

test.each([
  [GUARDED, '1/b0/0/10/10/01/.', true, 1, 'b0 is reached in cycle 1'],
  [GUARDED, '1/b0/0/10/11/.', false, 1, 'c0 fails in cycle 1 (no fault)'],
  [GUARDED, '1/b0/x/1x/1x/.', true, 1, 'b0 is reached in cycle 1'],
  [GUARDED, '1/b0/0/x0/10/.', false, null, 'b0 is never reached in 2 cycles'],
  [GUARDED, '1/b0/0/.', false, null, 'b0 is never reached in 0 cycles'],
  [GUARDED, '0/00/10/10# DONE', true, 2, 'b0 is reached in cycle 2'],
  [GUARDED, '0/10# DONE', false, null, 'no bad state is reached in 1 cycle'],
  [LIVE, '1/j0/0/10/01/.', true, 0, 'j0 is met in the loop from cycle 0 to cycle 1'],
  [LIVE, '1/j0/0/10/01/10/.', true, 1, 'j0 is met in the loop from cycle 1 to cycle 2'],
  [LIVE, '1/j0/0/01/10/00/10/.', false, 2, 'f0 is never 1 in the loop from cycle 2 to cycle 3'],
  [LIVE, '1/j0/0/01/.', false, 0, 'literal 0 of j0 is never 1 in the loop from cycle 0 to cycle 0'],
  [
    LIVE,
    '1/j0/0/01/10/.',
    false,
    null,
    'j0 needs a loop, and the state after 2 cycles repeats no earlier one',
  ],
  [LIVE, '1/j0/0/11/01/.', false, 0, 'c0 fails in cycle 0'],
  [PLAIN, '1/b0/11/0/.', true, 0, 'b0 is reached in cycle 0'],
  [PLAIN, '1/b0b1/xx/1/0/.', true, 1, 'b0 is reached in cycle 1; b1 is reached in cycle 0'],
  [PLAIN, '1/b1b0/xx/0/.', false, null, 'b0 is never reached in 1 cycle'],
  [PLAIN, '1/b0/10/0/.', false, 0, 'latch l1 starts at 0, and its reset value is 1'],
])('verdict %#', async (source, text, valid, cycle, reason) => {
  expect(await verdicts(source, text)).toMatchObject([{ valid, cycle, reason }]);
});

test('a witness longer than one span keeps its cycle numbers', async () => {
  const text = `1/j0/0/${'01/'.repeat(20_000)}10/01/10/.`;
  expect(await verdicts(LIVE, text)).toMatchObject([{ valid: true, cycle: 20_001 }]);
});

test('a claim that a property holds is refuted by any trace of the file', async () => {
  expect(await verdicts(PLAIN, '0/b1/./1/b0/11/0/./2/b1/.')).toMatchObject([
    { valid: false, reason: 'b1 is said to hold, but in witness 2 b1 is reached in cycle 0' },
    { valid: true },
    { valid: null },
  ]);
  expect(await verdicts(PLAIN, '0/b0/./1/b1/01/0/.')).toMatchObject([{ valid: null }, { valid: true }]);
});

test("refuses another circuit's witness", async () => {
  const [witness] = await readWitnesses(casePath('guarded.valid.wit'), await load(GUARDED));
  await expect(checkWitness(await load(PLAIN), witness)).rejects.toMatchObject({ code: 'USAGE' });
});

test("accepts ABC's counterexample, and finds the output that it is for", async (context) => {
  needTool(context, 'berkeley-abc');
  const cwd = scratchFolder();
  writeFileSync(
    join(cwd, 'a.blif'),
    lines('.model a/.inputs a b/.outputs p o/.latch a q 0/.names p/.names q b o/11 1/.end'),
  );
  execFileSync('berkeley-abc', ['-q', 'read a.blif; strash; bmc3; write_cex -a a.cex'], { cwd });
  const circuit = await load(join(cwd, 'a.blif'));
  const [witness] = await readWitnesses(join(cwd, 'a.cex'), circuit);
  expect(await checkWitness(circuit, witness)).toMatchObject({ valid: true, property: 'b1', cycle: 1 });
});
