import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/cli.js';

const FILES = new URL('../../dist/src/formats/files.js', import.meta.url);

test.for([
  ['fails', 'throw new Error()', 1],
  ['exits', 'process.exit(130)', 130],
])('a program that %s while writing leaves the old file alone', ([, ending, status]) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'out'), 'old');
  const script = `const { writeTo } = await import(process.argv[1]);
    await writeTo('out', async (write) => { await write('new'); ${ending}; });`;
  const args = ['--input-type=module', '-e', script, FILES.href];
  expect(spawnSync(process.execPath, args, { cwd }).status).toBe(status);
  expect(readdirSync(cwd)).toEqual(['out']);
  expect(readFileSync(join(cwd, 'out'), 'utf8')).toBe('old');
});
