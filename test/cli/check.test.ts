import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { conesim, scratchFolder } from '../support/cli.js';
import { casePath } from '../support/corpus.js';

const GUARDED = casePath('guarded.aag');

test.each([
  ['valid', 0, 'valid: b0 is reached in cycle 1\n'],
  ['breaks-constraint', 1, 'invalid: c0 fails in cycle 0 (no fault)\n'],
  ['never-bad', 1, 'invalid: b0 is never reached in 2 cycles\n'],
  ['wrong-start', 1, 'invalid: latch l0 (pending) starts at 1, and its reset value is 0\n'],
])('judges the witness %s, and writes its waveform', (name, status, stdout) => {
  const vcd = join(scratchFolder(), 'trace.vcd');
  const result = conesim(['check', GUARDED, casePath(`guarded.${name}.wit`), '--vcd', vcd]);
  expect(result).toEqual({ status, stdout, stderr: '' });
  expect(readFileSync(vcd, 'utf8')).toMatch(/ pending \$end.*\$dumpvars.*#[12]\n$/s);
});

test('refuses a malformed witness, and writes nothing', () => {
  const vcd = join(scratchFolder(), 'trace.vcd');
  const result = conesim(['check', GUARDED, casePath('guarded.wrong-width.wit'), '--vcd', vcd]);
  expect(result).toMatchObject({ status: 2, stdout: '' });
  expect(result.stderr).toContain('line 3: 3 values for 1 latch');
  expect(existsSync(vcd)).toBe(false);
});

test('as JSON, leads with the first invalid witness; a waveform on standard output stands alone', () => {
  const input = '1\nb0\n0\n10\n10\n.\n1\nb0\n0\n00\n00\n01\n.\n';
  const { status, stdout, stderr } = conesim(['check', GUARDED, '-', '--json', '--vcd', '-'], { input });
  const invalid = { valid: false, property: 'b0', cycle: 2, reason: 'c0 fails in cycle 2 (no fault)' };
  expect(status).toBe(1);
  expect(JSON.parse(stderr)).toMatchObject({ ...invalid, witnesses: [{ valid: true, cycle: 1 }, invalid] });
  expect(stdout).toMatch(/^\$version.*#3\n$/s);
});
