import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

const moduleUrl = (path) => JSON.stringify(new URL(`../../dist/src/${path}.js`, import.meta.url));

/** Runs the body of an async function under `interruptible`, in a process of its own. */
function interrupt(body, { mayBreak }) {
  const script = `
    import { interruptible } from ${moduleUrl('cli/interrupt')};
    import { longWork } from ${moduleUrl('long-work')};
    const ctrlC = () => process.kill(process.pid, 'SIGINT');
    const endless = () => { for (;;); };
    await interruptible(async (signal) => { ${body} }, () => 'early', { mayBreak: () => ${mayBreak} });`;
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
    encoding: 'utf8',
    timeout: 20_000,
    killSignal: 'SIGKILL',
  });
  return { status, stdout, stderr };
}

test.each([
  ['before a step', 'ctrlC(); await longWork(endless);'],
  ['between two steps', 'await longWork(() => {}); ctrlC(); await longWork(endless);'],
  ['during a step', 'await longWork(() => endless(ctrlC()));'],
])('Ctrl-C %s that may be broken ends the process', (_, body) => {
  expect(interrupt(body, { mayBreak: true })).toEqual({
    status: 130,
    stdout: '',
    stderr: 'conesim: interrupted early\n',
  });
});

test('Ctrl-C waits for a step that may not be broken', () => {
  const body = `
    const alive = setInterval(() => {}, 1000);
    await longWork(ctrlC);
    await new Promise((resolve) => signal.addEventListener('abort', resolve));
    clearInterval(alive);
    console.log('saved');`;
  expect(interrupt(body, { mayBreak: false })).toEqual({ status: 130, stdout: 'saved\n', stderr: '' });
});
