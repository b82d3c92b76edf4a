import type { Coverage } from '../circuit/coverage.js';
import type { Lowered } from '../compile/program.js';
import { longWork } from '../long-work.js';
import { perform } from './cpu/duty.js';
import { Image } from './cpu/image.js';
import { instantiate, type Kernel } from './cpu/kernel.js';
import type { Batch, Job, Session, Setup, Span, SpanResult } from './engine.js';
import type { Workbench } from './workbench.js';

/** The baseline of every speedup: the SIMD kernel on the calling thread, every gate once in every cycle. */
export class SequentialSession implements Session {
  readonly setup: Setup = { engine: 'sequential', threads: 1 };
  readonly image: Image;
  private readonly kernel: Kernel;

  static async open(job: Job, workbench: Workbench): Promise<SequentialSession> {
    const program = await workbench.lowered(1);
    return longWork(() => new SequentialSession(job, program));
  }

  constructor(job: Job, program: Lowered) {
    this.image = new Image(job, program);
    const [{ module, memory }] = this.image.duties;
    this.kernel = instantiate(module, memory);
  }

  async load(batch: Batch): Promise<void> {
    this.image.load(batch);
  }

  async advance(span: Span): Promise<SpanResult> {
    return this.advanceNow(span);
  }

  advanceNow(span: Span): SpanResult {
    const digest = perform(this.kernel, this.image.duties[0], this.image.order(span));
    return { digest, frames: this.image.framesOf(span) };
  }

  async state(): Promise<Uint32Array> {
    return this.image.state();
  }

  coverage(): Coverage | undefined {
    return this.image.flags?.read();
  }

  async close(): Promise<void> {}
}
