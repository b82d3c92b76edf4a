import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate } from '../../src/circuit/generators/kinds.js';
import { conesim, scratchFolder } from '../support/cli.js';

const FILES = {
  'a.aag': 'aag 3 1 1 1 1\n2\n4 2\n6\n6 2 4\n',
  'b.aag': 'aag 1 1 0 1 0\n2\n2\n',
  'wide.aig': 'aig 150000000 150000000 0 1 0\n2\n',
  'a.wit': '1\nb0\n0\n1\n1\n.\n',
};

function prepare() {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
  return cwd;
}

/** The command fails with one line, and leaves the folder as it was. */
function expectRefusal(line, message) {
  const cwd = prepare();
  const { status, stdout, stderr } = conesim(line.split(' '), { cwd });
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(/^conesim: .*\n$/);
  expect(stderr).toContain(message);
  const left = readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name), 'utf8')]);
  expect(Object.fromEntries(left)).toEqual(FILES);
}

test.each([
  'check a.aag a.wit --vcd a.wit',
  'shrink a.aag a.wit -o a.aag',
  'convert a.aag ./a.aag',
  'generate tile a.aag -o a.aag',
  'bench b.aag a.aag --html a.aag',
  'run a.aag --source b.aag --trace b.aag',
])('an input is not overwritten: %s', (line) => expectRefusal(line, "can't both be"));

test('bench does not take a circuit for the name of its page', () => {
  expectRefusal('bench --html a.aag b.aag', 'is left alone');
});

// The circuit is missing too, so the path was looked at before it.
test.each([
  'hunt absent.aag -o no/a.wit',
  'bench absent.aag --html no/a.html',
  'compile absent.aag -o no/a.csim',
  'convert absent.aag no/a.aig',
  'check absent.aag a.wit --vcd no/a.vcd',
])('a path that cannot be written is refused first: %s', (line) => expectRefusal(line, 'cannot write'));

test('a header alone cannot ask for millions of inputs', () => {
  expectRefusal('run wide.aig', 'wide.aig: of its 150000000 inputs');
});

test('bench refuses to time no cycles', () => {
  expectRefusal('bench a.aag --cycles 0 --no-predict', 'nothing to time');
});

test('a page on standard output stands alone, and shows the levers', () => {
  const line = 'bench a.aag --cycles 10 --engine reference --html -';
  const { status, stdout, stderr } = conesim(line.split(' '), { cwd: prepare() });
  expect(status).toBe(0);
  expect(stdout).toMatch(/^<!doctype html>/i);
  expect(stdout).toContain('Gain of each lever');
  expect(stderr).toContain('idle + packing');
});

test.each(['mesh', 'random', 'tile'] as const)('generating %s reports its progress', (kind) => {
  const heard = [];
  generate(kind, { ands: 10_000, source: generate('counter'), onProgress: (share) => heard.push(share) });
  expect(heard.length).toBeGreaterThan(3);
  expect(heard).toEqual(heard.toSorted((a, b) => a - b));
  expect(heard.at(-1)).toBe(1);
});
