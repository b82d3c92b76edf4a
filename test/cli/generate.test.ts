import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate } from '../../src/circuit/generators/kinds.js';
import { load } from '../../src/formats/load.js';
import { conesim, conesimJson, scratchFolder } from '../support/cli.js';

test('every flag reaches the generator, and --json describes the file', async () => {
  const file = join(scratchFolder(), 'random.aig.gz');
  const flags = '--ands 2e3 --seed 9 --depth 12 --latch-share 20 --locality 50'.split(' ');
  const result = conesimJson(['generate', 'random', ...flags, '-o', file]);
  const made = generate('random', { ands: 2000, seed: 9, depth: 12, latchShare: 20, locality: 50 });
  expect(result).toEqual({
    kind: 'random',
    seed: 9,
    file,
    inputs: 20,
    latches: 400,
    outputs: 20,
    ands: made.ands,
  });
  expect((await load(file)).fanins).toEqual(made.fanins);
});

test('tile reads standard input, and standard output holds the circuit alone', async () => {
  const input = readFileSync(new URL('../../circuits/counter.aig', import.meta.url));
  const { stdout } = conesim(['generate', 'tile', '-', '--ands', 3000, '-o', '-'], {
    input,
    encoding: 'buffer',
  });
  const made = generate('tile', { ands: 3000, source: generate('counter') });
  expect(await load(stdout)).toMatchObject({ fanins: made.fanins, next: made.next, comments: [] });
});

test('a size that a kind cannot come near gets a warning', () => {
  const { status, stderr } = conesim([
    'generate',
    'mesh',
    '--ands',
    10,
    '-o',
    join(scratchFolder(), 'mesh.aag'),
  ]);
  expect(status).toBe(0);
  expect(stderr).toMatch(/warning: the nearest that mesh comes to 10 gates is 1,\d+ gates/);
});

test.for([
  ['torus -o a.aig', /Allowed choices are counter/],
  ['mesh', /--output/],
  ['mesh --ands 1e9 -o a.aig', /the limit is 268435456/],
  ['mesh --ands 1e9 -o a.txt', /a\.txt: its extension names no format/],
  ['mesh --ands 1e9 -o missing/a.aig', /missing\/a\.aig: cannot write/],
  ['mesh --depth 9 -o a.aig', /for random alone/],
  ['mesh b.aig -o a.aig', /only tile reads a circuit/],
  ['mesh --json -o -', /both need standard output/],
  ['random --locality 0.9 -o a.aig', /whole number from 0 to 100/],
  ['random --depth 4 -o a.aig', /needs a latch share of 25 or more/],
  ['tile -o a.aig', /tile needs a circuit/],
])('generate %s is refused in one line, and writes nothing', ([args, cause]) => {
  const cwd = scratchFolder();
  const { status, stdout, stderr } = conesim(['generate', ...args.split(' ')], { cwd });
  expect({ status, stdout, files: readdirSync(cwd) }).toEqual({ status: 2, stdout: '', files: [] });
  expect(stderr).toMatch(/^conesim: .*\n$/);
  expect(stderr).toMatch(cause);
});
