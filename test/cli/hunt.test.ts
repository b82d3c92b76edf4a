import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { conesim, scratchFolder, startConesim } from '../support/cli.js';
import { casePath } from '../support/corpus.js';

const guarded = casePath('guarded.aag');

test('hunt exits with 10, and its witness can be shrunk in place and checked', () => {
  const file = join(scratchFolder(), 'found.wit');
  expect(conesim(['hunt', guarded, '-o', file])).toMatchObject({
    status: 10,
    stdout: expect.stringContaining('b0 (twice) fails in cycle 1'),
  });
  expect(conesim(['shrink', guarded, file, '-o', file])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('cycle 1:'),
  });
  expect(conesim(['check', guarded, file]).status).toBe(0);
});

test('without a find or a valid witness, no file is written', () => {
  const file = join(scratchFolder(), 'none.wit');
  const fruitless = conesim(['hunt', guarded, '--cycles', '1', '-o', file]);
  expect(fruitless).toMatchObject({ status: 0, stdout: expect.stringContaining('This proves nothing') });
  expect(conesim(['shrink', guarded, casePath('guarded.breaks-constraint.wit'), '-o', file]).status).toBe(1);
  expect(existsSync(file)).toBe(false);
});

test('a find is saved, and exits with 10, though nobody reads the summary', async () => {
  const file = join(scratchFolder(), 'found.wit');
  const { child, ended } = startConesim(['hunt', guarded, '-o', file]);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 10, stderr: '' });
  expect(existsSync(file)).toBe(true);
});

test.each([[[]], [['--no-guide']]])('hunt %j warns where a hold contradicts the constraints', (flags) => {
  const hunting = (...more) =>
    conesim(['hunt', guarded, '--cycles', '1', '--threads', '1', ...flags, ...more]).stderr;
  expect(hunting('--hold', 'i1=1')).toContain('no lane ever met the constraints');
  expect(hunting()).toBe('');
});

test('a name that promises compression is refused', () => {
  const { status, stderr } = conesim(['hunt', guarded, '-o', join(scratchFolder(), 'found.wit.gz')]);
  expect([status, stderr]).toEqual([2, expect.stringContaining('does not compress')]);
});
