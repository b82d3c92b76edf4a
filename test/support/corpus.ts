import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const casePath = (name) => fileURLToPath(new URL(`../fixtures/cases/${name}`, import.meta.url));

/** Skips a test, with the reason, when something it needs is missing. In CI that is a failure. */
export function need(context, present, reason) {
  if (present) return;
  if (process.env.CONESIM_REQUIRE_ALL) throw new Error(reason);
  context.skip(reason);
}

export function needTool(context, command) {
  need(context, spawnSync('which', [command]).status === 0, `${command} is not on PATH`);
}

/** A path in the folder of public benchmark circuits, which is not part of the project. */
export function corpusPath(context, ...parts) {
  need(context, process.env.CONESIM_CORPUS, 'CONESIM_CORPUS does not name the benchmark folder');
  return join(process.env.CONESIM_CORPUS, ...parts);
}
