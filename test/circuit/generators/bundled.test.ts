import { createCipheriv, createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate } from '../../../src/circuit/generators/kinds.js';
import { writeNetlist } from '../../../src/formats/writers.js';
import { scratchFolder } from '../../support/cli.js';
import { busStepper } from '../stepper.js';

const hexOf = (text) => createHash('shake256', { outputLength: 16 }).update(text).digest('hex');

test.for(['counter', 'multiplier', 'aes128'])(
  'circuits/%s.aig is what its generator writes',
  async (kind) => {
    const path = join(scratchFolder(), 'made.aig');
    await writeNetlist(generate(kind), path);
    const bundled = readFileSync(new URL(`../../../circuits/${kind}.aig`, import.meta.url));
    expect(readFileSync(path).equals(bundled)).toBe(true);
  },
);

test('the counter counts when enabled, wraps, and resets', () => {
  const step = busStepper(generate('counter'));
  const count = (reset, enable) => Number(step({ reset, enable }).count);
  expect([count(0n, 1n), count(0n, 0n), count(0n, 1n), count(1n, 1n), count(0n, 0n)]).toEqual([
    0, 1, 1, 2, 0,
  ]);
  const counts = Array.from({ length: 2 ** 16 + 2 }, () => count(0n, 1n));
  expect(counts.findIndex((value, cycle) => value !== cycle % 2 ** 16)).toBe(-1);
});

test.for([1, 50, 3000, undefined])('the multiplier for %s gates agrees with bigint', (ands) => {
  const circuit = generate('multiplier', { ands });
  const step = busStepper(circuit);
  const most = 2n ** BigInt(circuit.inputs / 2) - 1n;
  let product = 0n;
  for (let cycle = 0; cycle < 50; cycle++) {
    const [a, b] = ['a', 'b'].map((name) => (cycle === 0 ? most : BigInt(`0x${hexOf(name + cycle)}`) & most));
    expect(step({ a, b })).toEqual({ product });
    product = a * b;
  }
});

test('the AES pipeline encrypts a block a cycle, each ten cycles later', () => {
  const circuit = generate('aes128');
  expect(circuit.ands).toBeGreaterThan(100_000);
  const blocks = [
    // FIPS-197, appendices B and C.1: key, plaintext, ciphertext.
    [
      '2b7e151628aed2a6abf7158809cf4f3c',
      '3243f6a8885a308d313198a2e0370734',
      '3925841d02dc09fbdc118597196a0b32',
    ],
    [
      '000102030405060708090a0b0c0d0e0f',
      '00112233445566778899aabbccddeeff',
      '69c4e0d86a7b0430d8cdb78070b4c55a',
    ],
    ...Array.from({ length: 30 }, (_, at) => {
      const [key, plaintext] = [hexOf(`key${at}`), hexOf(`plaintext${at}`)];
      const cipher = createCipheriv('aes-128-ecb', Buffer.from(key, 'hex'), null);
      return [key, plaintext, cipher.update(plaintext, 'hex', 'hex')];
    }),
  ].map((block) => block.map((hex) => BigInt(`0x${hex}`)));
  const step = busStepper(circuit);
  const seen = [...blocks, ...blocks.slice(0, 10)].map(
    ([key, plaintext]) => step({ key, plaintext }).ciphertext,
  );
  expect(seen.slice(10)).toEqual(blocks.map((block) => block[2]));
});
