import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { conesim, startConesim } from '../support/cli.js';
import { casePath } from '../support/corpus.js';

const GUARDED = casePath('guarded.aag');
const aigsim = (flags, input = '') =>
  conesim(['aigsim', ...flags.split(' ').filter(Boolean), GUARDED], { input });

test.each([
  ['', '10\nx0\n10\n.\n', 0, '0 10  1\n1 x0  x\nx 10  1\nTrace is a witness for: { }\n'],
  [
    '',
    '10\n10\n01\nnever read\n',
    0,
    '0 10  1\n1 10  1\nConstraint c0 was violated at timepoint 2\nTrace is a witness for: { b0 }\n',
  ],
  ['', '10\n1\n.\n', 1, '0 10  1\n'],
  ['-2', '\ufeff1X \r\n\r\n10', 0, '0 10  1\n1 10  1\nTrace is a witness for: { b0 }\n'],
  [
    '-w',
    '1\nb0\n0\n00\n.\n',
    0,
    'Grounded instance of this trace should be a witness for: { b0 }\n0 00  0\nTrace is a witness for: { }\n',
  ],
  ['-c', '1\nb0\n0\n00\n.\n', 1, ''],
  ['-c -f', 'Solving\n1\nb0\n0\n10\n[log]\n10\n.\n', 0, ''],
  [
    '-v',
    '10\n.\n',
    0,
    '$var wire 1 i0 request $end\n$var wire 1 i1 fault $end\n$var reg 1 l0 pending $end\n$enddefinitions $end\n#0\n$dumpvars\n0l0\n$end\n1i0\n0i1\n#1\n',
  ],
  ['-s 1', '', 1, ''],
  ['-r 1 -2', '', 1, ''],
  ['-q', '', 1, ''],
  ['-h', '', 0, ''],
])('with flags %j and input %j', (flags, input, status, stdout) => {
  expect(aigsim(flags, input)).toMatchObject({ status, stdout });
});

test('-r reads the circuit from standard input, and draws what run draws', () => {
  const path = casePath('sample-before-update.aag');
  const { stdout } = conesim(['aigsim', '-r', 12_000, '-s', 7], { input: readFileSync(path) });
  const trace = conesim(['run', path, '--cycles', 12_000, '--seed', 7, '--trace', '-']).stdout;
  expect(stdout).toBe(`${trace}Trace is a witness for: { b0 }\n`);
});

test('-3 draws all three values', () => {
  const { stdout } = conesim(['aigsim', '-3', '-r', 60, casePath('sample-before-update.aag')]);
  expect(new Set(stdout.match(/(?<=^. ).(?= )/gm))).toEqual(new Set('01x'));
});

test('--json sums up each trace', () => {
  expect(JSON.parse(aigsim('--json', '10\n10\n01\n').stdout)).toEqual({
    passed: true,
    traces: [{ cycles: 2, properties: ['b0'], loop: null, brokenConstraints: ['c0'] }],
  });
});

test('answers each line as it comes, and ends at the dot while the pipe is open', async () => {
  const { child, ended } = startConesim(['aigsim', GUARDED]);
  // The first x comes late, and a CRLF is cut in two.
  for (const [piece, line] of [
    ['10\r', '0 10  1\n'],
    ['\nx0\n0', '1 x0  x\n'],
    ['0\n', 'x 00  0\n'],
  ]) {
    child.stdin.write(piece);
    expect(String(await once(child.stdout, 'data'))).toBe(line);
  }
  child.stdin.write('.\n');
  expect((await ended).status).toBe(0);
});
