import { realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { ConesimError } from '../error.js';

/** Paths by what a message calls them. */
type Files = Readonly<Record<string, string | undefined>>;

/** Refuses a command that would read standard input twice, or write over a file that it reads or writes elsewhere. */
export function checkDistinctFiles(reads: Files, writes: Files): void {
  const given = (files: Files): [label: string, path: string][] =>
    Object.entries(files).flatMap(([label, path]) => (path === undefined ? [] : [[label, path]]));
  const [first, second] = given(reads).filter(([, path]) => path === '-');
  if (second)
    throw new ConesimError('USAGE', `${first[0]} and ${second[0]} can't both come from standard input`);

  const users = new Map<string | undefined, string>();
  for (const [label, path] of given(reads)) if (path !== '-') users.set(identify(path), label);
  for (const [label, path] of given(writes)) {
    const file = path === '-' ? path : identify(path);
    if (file !== undefined && users.has(file)) {
      throw new ConesimError('USAGE', `${users.get(file)} and ${label} can't both be ${path}`);
    }
    users.set(file, label);
  }
}

/** Nothing for a device such as /dev/null, which any number may share. */
function identify(path: string): string | undefined {
  try {
    return statSync(path).isFile() ? realpathSync(path) : undefined;
  } catch {
    return resolve(path);
  }
}
