import { LINE } from '../../../native-free-kernels/code.js';
import { ONE_LANE } from '../../../native-free-kernels/slot-sizes.js';
import { laneMask, wordsFor } from '../../circuit/lanes.js';
import type { Lowered } from '../../compile/program.js';
import {
  type Batch,
  frameSize,
  type Job,
  mostFrames,
  mostVectors,
  type Span,
  type Split,
} from '../engine.js';
import { Arena } from './arena.js';
import { type Channel, findChannels } from './channels.js';
import type { Duty, Order } from './duty.js';
import { kernelModule } from './kernel.js';
import { type Linked, Linker, type Mail } from './link.js';
import { dealClusters } from './shares.js';
import { chooseSlotSize, cutTiles } from './tiles.js';
import { MoveFlags } from './watches.js';

/** One lane's slots, read as 16 bits. */
const SLOT_FALSE = 0xff00;
const SLOT_TRUE = 0x00ff;

/**
 * A program laid out in shared memory for some workers, with the means to put state in and take it out.
 * With clusters split, each worker has its own code and its own copy of each tile. With lanes split, all share both.
 */
export class Image {
  /** One for each worker. There are fewer than asked for where there are too few clusters or words of lanes. */
  readonly duties: readonly Duty[];
  readonly arena: Arena;
  /** By worker and stage, for the model of speedup: its table's words, and the size of each mail that it receives. */
  readonly workloads: readonly (readonly { words: number; mailBytes: readonly number[] }[])[];
  /** Where the job asks for coverage. */
  readonly flags: MoveFlags | undefined;
  private readonly job: Job;
  private readonly slotSize: number;
  private readonly linked: readonly Linked[];
  private readonly vectors: number;
  private readonly frames: number;
  private firstLane = 0;
  private lanes = 0;

  constructor(job: Job, program: Lowered, workers = 1, split: Split = 'lanes') {
    const { circuit } = job;
    const teams = split === 'lanes' ? workers : 1;
    const slotSize = chooseSlotSize(job.lanes, teams);
    const shares = dealClusters(program, workers / teams);
    const arena = new Arena(shares.length);
    const bytesOf = ({ variables: { length } }: Channel): number =>
      slotSize === ONE_LANE ? 4 * wordsFor(length) : slotSize * length;
    const mail = findChannels(circuit, shares).map(
      (channel): Mail => ({
        ...channel,
        mailboxes: [arena.allocate(bytesOf(channel)), arena.allocate(bytesOf(channel))],
      }),
    );
    this.workloads = shares.map(({ tables }, worker) => {
      const incoming = mail.filter(({ to }) => to === worker);
      return tables.map(({ length }, stage) => ({
        words: length,
        mailBytes: incoming.filter((channel) => channel.stage === stage).map(bytesOf),
      }));
    });
    this.flags = job.coverage ? new MoveFlags(circuit, arena) : undefined;
    const linker = new Linker(job, arena, slotSize, shares.length, mail, this.flags);
    const codes = shares.map((share, worker) => linker.link(share, worker));
    const tiles = cutTiles(job.lanes, teams, slotSize);

    this.job = job;
    this.arena = arena;
    this.slotSize = slotSize;
    this.linked = codes;
    this.vectors = arena.allocate(4 * wordsFor(circuit.inputs) * mostVectors(circuit));
    this.frames = arena.allocate(job.traced ? frameSize(circuit) * mostFrames(circuit) : 0);
    const parties = codes.map(({ code, end }, party) => ({
      module: kernelModule(`${job.coverage ? 'coverage' : 'cycle'}-${slotSize}`),
      memory: arena.memory,
      code,
      // The gap keeps one core's prefetcher out of the next one's tile.
      tiles: tiles.map((tile) => ({
        ...tile,
        base: slotSize === ONE_LANE ? 0 : arena.allocate(end + 8 * LINE),
      })),
      party,
      parties: codes.length,
      seed: job.seed,
      vectorSize: 4 * wordsFor(circuit.inputs),
      frameSize: frameSize(circuit),
    }));
    this.duties = Array.from({ length: Math.min(teams, tiles.length) }, () => parties).flat();
  }

  load({ firstLane, lanes, state }: Batch): void {
    this.firstLane = firstLane;
    this.lanes = lanes;
    this.forEachTile(({ begun }, base) => {
      if (begun !== undefined) this.arena.words(base + begun, 1).fill(0);
    });
    if (this.slotSize === ONE_LANE) {
      const slots = new Uint16Array(this.arena.memory.buffer);
      for (const { origin, latches } of this.linked) {
        slots[origin / 2] = SLOT_FALSE;
        for (let at = 0; at < latches.length; at += 2) {
          slots[latches[at + 1] >>> 1] = (state[latches[at]] ^ latches[at + 1]) & 1 ? SLOT_TRUE : SLOT_FALSE;
        }
      }
      return;
    }
    const memory = new Uint32Array(this.arena.memory.buffer);
    const words = wordsFor(lanes);
    this.forEachTile(({ latches }, base, first, count) => {
      const masks = this.arena.words(base + this.slotSize, this.slotSize / 4);
      for (let word = 0; word < masks.length; word++) {
        masks[word] = word < count ? laneMask(lanes - 32 * (first + word)) : 0;
      }
      for (let at = 0; at < latches.length; at += 2) {
        const slot = (base + latches[at + 1]) >>> 2;
        const from = latches[at] * words + first;
        for (let word = 0; word < count; word++)
          memory[slot + word] = state[from + word] ^ -(latches[at + 1] & 1);
      }
    });
  }

  state(): Uint32Array {
    const words = wordsFor(this.lanes);
    const state = new Uint32Array(this.job.circuit.latches * words);
    if (this.slotSize === ONE_LANE) {
      const slots = new Uint16Array(this.arena.memory.buffer);
      for (const { latches, owned } of this.linked) {
        for (let at = 0; at < 2 * owned; at += 2) {
          state[latches[at]] = (slots[latches[at + 1] >>> 1] ^ latches[at + 1]) & 1;
        }
      }
      return state;
    }
    const memory = new Uint32Array(this.arena.memory.buffer);
    this.forEachTile(({ latches, owned }, base, first, count) => {
      const masks = this.arena.words(base + this.slotSize, count);
      for (let at = 0; at < 2 * owned; at += 2) {
        const slot = (base + latches[at + 1]) >>> 2;
        const to = latches[at] * words + first;
        for (let word = 0; word < count; word++) {
          state[to + word] = (memory[slot + word] ^ -(latches[at + 1] & 1)) & masks[word];
        }
      }
    });
    return state;
  }

  /** For one lane on one thread: copies all slots, and returns a function that puts them back. */
  mark(): () => void {
    const [{ origin, end }] = this.linked;
    const slots = this.arena.bytes(origin, end - origin);
    const saved = slots.slice();
    return () => slots.set(saved);
  }

  /** Copies a span's stimulus in, and says in numbers alone what the workers are to do. */
  order({ firstCycle, cycles, vectors, traceLane }: Span): Order {
    if (vectors) this.arena.words(this.vectors, vectors.length).set(vectors);
    return {
      firstCycle,
      cycles,
      firstWord: this.firstLane / 32,
      words: wordsFor(this.lanes),
      vectors: vectors ? this.vectors : 0,
      frames: traceLane === undefined ? 0 : this.frames,
      traceLane: traceLane ?? 0,
    };
  }

  framesOf({ cycles, traceLane }: Span): Uint8Array | undefined {
    return traceLane === undefined
      ? undefined
      : this.arena.bytes(this.frames, cycles * frameSize(this.job.circuit));
  }

  /** Visits each worker's copy of each tile that the batch reaches. */
  private forEachTile(visit: (linked: Linked, base: number, firstWord: number, words: number) => void): void {
    this.linked.forEach((linked, party) => {
      for (const { base, word, words } of this.duties[party].tiles) {
        const inUse = Math.min(words, wordsFor(this.lanes) - word);
        if (inUse > 0) visit(linked, base, word, inUse);
      }
    });
  }
}
