/** Verilator as a peer: builds a circuit, keeps the build, checks its outputs and times it. */
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import type { Circuit } from '../../src/circuit/circuit.js';
import { type Reset, resolveForces } from '../../src/run/forces.js';
import { run } from '../../src/run/run.js';
import { cachePath } from '../support/cache.js';
import { execute } from '../support/child.js';
import { harness, verilogModel } from './verilator-model.js';

export interface VerilatorBuild {
  readonly circuit: Circuit;
  readonly threads: number;
  readonly program: string;
  readonly buildSeconds: number;
}

export const THREAD_COUNTS = [1, 2];

/** On three small designs, -O2 was about 2% slower on average, and -Os 40%. */
const OPTIMISE = '-O3 -march=native';
const SEED = 1;
const CHECKED_CYCLES = 1000;

/** All that goes into a build, and the path that its hash names. */
function recipe(
  circuit: Circuit,
  threads: number,
): { files: Record<string, string>; commands: string[][]; program: string } {
  const files = { 'model.v': verilogModel(circuit), 'main.cpp': harness(circuit) };
  const commands = [
    [
      'verilator',
      ...'--cc --exe -O3 --x-assign fast --x-initial fast --noassert -Wno-fatal -Wno-lint'.split(' '),
      ...['--threads', String(threads), '-CFLAGS', `-DTHREADS=${threads}`, ...Object.keys(files)],
    ],
    ['make', '-C', 'obj_dir', '-f', 'Vmodel.mk', `OPT_FAST=${OPTIMISE}`, `OPT_GLOBAL=${OPTIMISE}`],
  ];
  const tools = [...['verilator', 'g++'].map((tool) => execute([tool, '--version']).stdout), cpus()[0].model];
  const hash = createHash('sha256').update(JSON.stringify([files, commands, tools]));
  return { files, commands, program: cachePath(`verilator-${hash.digest('hex').slice(0, 16)}`) };
}

export function cachedBuild(circuit: Circuit, threads: number): VerilatorBuild | undefined {
  const { program } = recipe(circuit, threads);
  if (!existsSync(program)) return undefined;
  return { circuit, threads, program, buildSeconds: Number(readFileSync(`${program}.seconds`, 'utf8')) };
}

/** Takes minutes, with one compiler process at a time. */
export function build(circuit: Circuit, threads: number): VerilatorBuild {
  const { files, commands, program } = recipe(circuit, threads);
  const folder = mkdtempSync(`${program}.building-`);
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    const start = performance.now();
    for (const command of commands) execute(command, { cwd: folder });
    const buildSeconds = (performance.now() - start) / 1e3;
    writeFileSync(`${program}.seconds`, String(buildSeconds));
    renameSync(join(folder, 'obj_dir', 'Vmodel'), program);
    return { circuit, threads, program, buildSeconds };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function simulate(
  model: VerilatorBuild,
  mode: 'time' | 'print',
  cycles: number,
  reset: readonly Reset[],
): string {
  const forces = resolveForces(model.circuit, reset).flatMap(({ input, level, until }) => [
    input,
    level,
    until,
  ]);
  return execute([model.program, mode, cycles, SEED, ...forces]).stdout;
}

/** Seconds a cycle, by the harness's own clock, which starts after the first cycle. */
export function timeVerilator(model: VerilatorBuild, cycles: number, reset: readonly Reset[]): number {
  return Number.parseFloat(simulate(model, 'time', cycles + 1, reset)) / cycles;
}

/** Throws unless every output of the first cycles equals conesim's. */
export async function checkOutputs(
  model: VerilatorBuild,
  reset: readonly Reset[],
  cycles = CHECKED_CYCLES,
): Promise<void> {
  const chunks: Buffer[] = [];
  const trace = async (chunk: Uint8Array): Promise<void> => void chunks.push(Buffer.from(chunk));
  await run(model.circuit, { cycles, seed: SEED, reset, trace, engine: 'sequential' });
  const ours = Buffer.concat(chunks).toString('latin1').split('\n');
  const theirs = simulate(model, 'print', cycles, reset).split('\n');
  for (let cycle = 0; cycle < cycles; cycle++) {
    if (theirs[cycle] !== ours[cycle].split(' ')[2])
      throw new Error(`the outputs of ${model.program} differ from conesim's in cycle ${cycle}`);
  }
}
