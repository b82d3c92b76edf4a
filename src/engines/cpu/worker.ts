import { Control } from './control.js';
import { type Duty, perform } from './duty.js';
import { instantiate } from './kernel.js';

export interface WorkerTask {
  readonly duty: Duty;
  readonly worker: number;
  readonly workers: number;
  readonly control: SharedArrayBuffer;
  readonly spinLimit: number;
}

/** A worker's one task, which lasts as long as the session. */
export default function serve({ duty, worker, workers, control: buffer, spinLimit }: WorkerTask): void {
  const control = new Control(workers, buffer);
  const kernel = instantiate(duty.module, duty.memory);
  kernel.join(duty.party, duty.parties, spinLimit);
  const claim = duty.parties === 1 ? (): number => control.claimTile() : undefined;
  let busy = 0;
  for (let done = 0; ; done++) {
    const order = control.reportAndWait(done);
    if (!order) return;
    const start = performance.now();
    control.digests[worker] = perform(kernel, duty, order, claim);
    busy += performance.now() - start;
    control.computing[worker] = busy - kernel.waitedMilliseconds();
  }
}
