import { printable } from '../error.js';
import { writeChunks } from '../formats/files.js';

export function print(text: string): Promise<void> {
  return writeChunks('-', [`${text}\n`]);
}

/** Prints a command's result: as JSON with `--json`, else as `describe` words it. */
export function printResult<T>(
  result: T,
  options: { json?: boolean },
  describe: (result: T) => string,
): Promise<void> {
  return print(options.json ? JSON.stringify(result, null, 2) : describe(result));
}

/** One line on standard error. */
export function complain(message: string): void {
  process.stderr.write(`conesim: ${printable(message)}\n`);
}

export function warn(message: string): void {
  complain(`warning: ${message}`);
}
