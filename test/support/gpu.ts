import { findAdapter } from '../../src/engines/gpu/adapter.js';
import { need } from './corpus.js';

let problem: Promise<string | undefined> | undefined;

export async function needAdapter(context) {
  problem ??= findAdapter().then(
    () => undefined,
    (error) => error.message,
  );
  need(context, (await problem) === undefined, await problem);
}
