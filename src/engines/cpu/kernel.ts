import { readFileSync } from 'node:fs';
import { packageFile } from '../../package.js';

/** The exports of native-free-kernels/wasm/cycle.ts. */
export interface Kernel {
  join(worker: number, workers: number, spinLimit: number): void;
  setStimulus(seed: number, address: number, bytesPerCycle: number): void;
  setTrace(address: number, bytesPerCycle: number, lane: number): void;
  advance(code: number, base: number, firstWord: number, firstCycle: number, cycles: number): bigint;
  waitedMilliseconds(): number;
}

const modules = new Map<string, WebAssembly.Module>();

/** Threads that are given one module share its machine code. */
export function kernelModule(name: string): WebAssembly.Module {
  const module =
    modules.get(name) ?? new WebAssembly.Module(readFileSync(packageFile(`dist/wasm/${name}.wasm`)));
  modules.set(name, module);
  return module;
}

export function instantiate<Exports = Kernel>(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
): Exports {
  const imports = { env: { memory }, barrier: { now: (): number => performance.now() } };
  return new WebAssembly.Instance(module, imports).exports as Exports;
}
