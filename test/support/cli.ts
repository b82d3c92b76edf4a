import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const MAIN = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

/** Runs the built command to its end. */
export function conesim(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...args.map(String)], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    timeout: 100_000,
    ...options,
  });
  return { status, stdout, stderr };
}

export function conesimJson(args, options = {}) {
  const { status, stdout, stderr } = conesim([...args, '--json'], options);
  if (status !== 0) throw new Error(`status ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

/** Starts the built command; `ended` gives what `conesim` gives. */
export function startConesim(args, options = {}) {
  const child = spawn(process.execPath, [MAIN, ...args.map(String)], options);
  const text = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].on('data', (data) => {
      text[stream] += data;
    });
  }
  onTestFinished(() => void child.kill('SIGKILL'));
  const ended = new Promise((resolve) => child.on('close', (status) => resolve({ status, ...text })));
  return { child, ended };
}

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'conesim-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
