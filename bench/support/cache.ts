import { existsSync, mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { KindName } from '../../src/circuit/generators/kinds.js';
import { conesim, execute } from './child.js';
import { announce } from './tables.js';

/** A place outside the repository for what is slow to make: Verilator's builds and generated circuits. */
export function cachePath(name: string): string {
  const folder = process.env.CONESIM_BENCH_CACHE ?? join(tmpdir(), 'conesim-bench');
  mkdirSync(folder, { recursive: true });
  return join(folder, name);
}

/** What a kind makes of a size never changes, so the name is key enough. */
export function generatedFile(kind: KindName, ands: number, format = 'aig'): string {
  const path = cachePath(`${kind}-${ands}.${format}`);
  if (!existsSync(path)) {
    announce(`generating ${path}`);
    execute(conesim('generate', kind, '--ands', ands, '-o', path));
  }
  return path;
}
