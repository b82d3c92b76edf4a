import { expect, test } from 'vitest';
import { findingsOf } from '../../../src/report/study/findings.js';
import { circuitResult, studyOf } from './sample.js';

const find = (id, ...circuits) => findingsOf(studyOf(...circuits)).find((finding) => finding.id === id);
const clustered = (name, cluster) => circuitResult(name, { paper: { cluster } });

test.each([
  [[100, 21], 'held'],
  [[100, 19], 'partly held'],
  [[5, 19], 'did not hold'],
])('clustering in %j ms, beside 20 ms of cones: %s', (times, verdict) => {
  expect(find('clustering', ...times.map((ms) => clustered(`c${ms}`, ms))).verdict).toBe(verdict);
});

test.each([
  [300, 'held'],
  [200, 'partly held'],
  [50, 'did not hold'],
])('vga_lcd in %d ms, beside 100 ms: %s', (ms, verdict) => {
  expect(find('outlier', clustered('a', 10), clustered('vga_lcd', ms), clustered('b', 100)).verdict).toBe(
    verdict,
  );
});

test.each([
  [0.5, 0.9, 'held'],
  [0.5, 1.1, 'partly held'],
  [1.2, 1.1, 'did not hold'],
])('small circuits at %d× and %d×: %s', (tiny, named, verdict) => {
  const finding = find(
    'small',
    circuitResult('tiny', { variables: 100, paper: { speedup: tiny } }),
    circuitResult('systemcaes', { paper: { speedup: named } }),
    circuitResult('large', { paper: { speedup: 0.1 } }),
  );
  expect(finding.verdict).toBe(verdict);
  expect(finding.text).toContain('Of the 1 larger, 1 lost');
});

test('a finding without the circuits to test it says so', () => {
  for (const id of ['outlier', 'small']) expect(find(id, circuitResult('large')).verdict).toBe('not tested');
  expect(find('clustering', circuitResult('huge', { paper: null })).verdict).toBe('not tested');
});

test('the methods are compared without I/O, on the circuits that both compiled', () => {
  const { text } = find(
    'methods',
    circuitResult('a', {
      paper: { cluster: 50, replication: 0.1 },
      fast: { cluster: 10, replication: 0.02 },
    }),
    circuitResult('b', {
      paper: { cluster: 370, replication: 0.3 },
      fast: { cluster: 10, replication: 0.04, stages: 2 },
    }),
    circuitResult('huge', { paper: null, fast: { replication: 9 } }),
  );
  expect(text).toContain('6.00× the time of fast at the median');
  expect(text).toContain('b, it takes 10.0×: 400 ms against 40.0 ms');
  expect(text).toContain('20.0% with paper and 3.0% with fast. On 1 circuit fast chose several stages');
});

test('digests that differ are a finding', () => {
  const finding = find('digests', circuitResult('good'), circuitResult('bad', { fast: { agree: false } }));
  expect(finding).toMatchObject({ verdict: 'did not hold', text: expect.stringContaining('differ on bad.') });
});
