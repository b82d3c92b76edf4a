/** Linking: turns one worker's tables into kernel code, by giving every value a slot and adding the other steps. */
import { Step } from '../../../native-free-kernels/code.js';
import { ONE_LANE } from '../../../native-free-kernels/slot-sizes.js';
import {
  concatenate,
  FALSE,
  firstGate,
  firstLatch,
  sinkLiterals,
  variableCount,
} from '../../circuit/circuit.js';
import { ARITY } from '../../compile/fuse.js';
import type { Table } from '../../compile/program.js';
import { forEachRun } from '../../compile/runs.js';
import type { Job } from '../engine.js';
import type { Arena } from './arena.js';
import type { Channel } from './channels.js';
import { CodeWriter } from './code-writer.js';
import { LatchUpdate } from './latch-update.js';
import { Ports } from './ports.js';
import type { Share } from './shares.js';
import { Slots } from './slots.js';
import { type MoveFlags, WatchWriter } from './watches.js';

export interface Linked {
  readonly code: number;
  /** The worker's slots take this range. With many lanes it starts at 0, and each tile has one. */
  readonly origin: number;
  readonly end: number;
  /** Two words for each latch that the worker keeps: its index and its operand. First come the ones it updates. */
  readonly latches: Uint32Array;
  readonly owned: number;
  /** With coverage: where in a tile the word is that must be cleared for each batch. */
  readonly begun?: number;
}

export interface Mail extends Channel {
  /** For even and odd cycles. */
  readonly mailboxes: readonly [number, number];
}

export class Linker {
  private readonly job: Job;
  private readonly arena: Arena;
  private readonly slotSize: number;
  private readonly mail: readonly Mail[];
  private readonly workers: number;
  private readonly literals: Uint32Array;
  private readonly slots: Slots;
  /** By variable: 1 for the gates that the current stage has yet to compute before it can send. */
  private readonly unsent: Uint8Array;
  private readonly update: LatchUpdate;
  private readonly ports: Ports;
  private readonly flags: MoveFlags | undefined;

  constructor(
    job: Job,
    arena: Arena,
    slotSize: number,
    workers: number,
    mail: readonly Mail[],
    flags?: MoveFlags,
  ) {
    this.flags = flags;
    this.job = job;
    this.arena = arena;
    this.slotSize = slotSize;
    this.workers = workers;
    this.mail = mail;
    this.literals = sinkLiterals(job.circuit);
    this.slots = new Slots(job.circuit, slotSize);
    this.unsent = new Uint8Array(variableCount(job.circuit));
    this.ports = new Ports(job, this.slots, this.literals);
    this.update = new LatchUpdate(job.circuit, this.slots);
  }

  link({ tables, sinks }: Share, worker: number): Linked {
    const { job, slots, literals, update, ports } = this;
    const { circuit } = job;
    const firstLatchSink = literals.length - circuit.latches;
    const observed = sinks.filter((sink) => sink < firstLatchSink);
    const owned = sinks.subarray(observed.length).map((sink) => sink - firstLatchSink);
    const outgoing = this.mail.filter(({ from }) => from === worker);
    const incoming = this.mail.filter(({ to }) => to === worker);
    const last = tables.length - 1;
    const sent = ({ stage, variables }: Mail): Uint32Array =>
      variables.map((variable) =>
        stage === last ? circuit.next[variable - firstLatch(circuit)] : 2 * variable,
      );

    const code = new CodeWriter(
      this.arena,
      this.mostWords(tables, observed, owned, [...outgoing, ...incoming]),
    );
    // An output that is a latch is sampled first, so that the latch may be overwritten early.
    const isSource = (sink: number): boolean => literals[sink] >>> 1 < firstGate(circuit);
    const early = observed.filter(isSource);
    const late = observed.filter((sink) => !isSource(sink));
    const watch = this.makeWatch(owned, concatenate([early, late]));
    const origin = this.slotSize === ONE_LANE ? this.arena.top : 0;
    const inboxes = this.placeSources(origin, owned, incoming, watch);
    const imported = incoming.filter(({ stage }) => stage === last).map(({ variables }) => variables);
    const latches = this.listLatches(owned, imported);

    for (const table of tables) this.expectOperands(table);
    for (const sink of sinks) slots.expect(literals[sink]);
    for (const channel of outgoing) for (const literal of sent(channel)) slots.expect(literal);

    ports.emitSources(code, owned, worker === 0);
    watch?.emitBegin(code, job.retired ?? FALSE);
    ports.emitSamples(code, early, worker === 0, watch);
    tables.forEach((table, stage) => {
      const sends = outgoing.filter((channel) => channel.stage === stage);
      this.emitStage(code, table, sends, sends.map(sent), watch);
      if (stage === last) {
        ports.emitSamples(code, late, false, watch);
        update.emitCopies(code, owned, watch);
        watch?.emitEnd(code);
      }
      if (this.workers > 1) code.step(Step.Wait, 0);
      incoming.forEach((channel, index) => {
        if (channel.stage !== stage) return;
        code.step(Step.Receive, channel.variables.length, ...channel.mailboxes, inboxes[index]);
      });
    });
    code.step(Step.End, 0);
    if (this.slotSize === ONE_LANE) this.arena.allocate(slots.end - origin);
    return { code: code.address, origin, end: slots.end, latches, owned: owned.length, begun: watch?.begun };
  }

  private makeWatch(owned: Uint32Array, observed: Uint32Array): WatchWriter | undefined {
    const { arena, flags, slots } = this;
    const { circuit } = this.job;
    if (!flags) return undefined;
    const outputs = observed
      .filter((sink) => sink < circuit.outputs.length)
      .map((sink) => circuit.latches + sink);
    return new WatchWriter(circuit, arena, flags, slots, concatenate([owned, outputs]));
  }

  /** Room that is left over is never touched, and so costs nothing. */
  private mostWords(
    tables: readonly Table[],
    observed: Uint32Array,
    owned: Uint32Array,
    mail: Mail[],
  ): number {
    const { circuit, forces, traced } = this.job;
    const probes = traced ? circuit.inputs + owned.length + observed.length : 0;
    const mailWords = mail.reduce((sum, { variables }) => sum + variables.length + 12, 0);
    const tableWords = tables.reduce((sum, table) => sum + table.length + 4, 0);
    return (
      tableWords +
      mailWords +
      3 * (observed.length + owned.length) +
      2 * probes +
      4 * forces.length +
      34 +
      (this.flags ? 2 * observed.length + 12 : 0)
    );
  }

  /** Gives slots to all that is not computed here. Returns the first slot of each incoming channel. */
  private placeSources(origin: number, owned: Uint32Array, incoming: Mail[], watch?: WatchWriter): number[] {
    const { slots, slotSize } = this;
    const { circuit } = this.job;
    slots.restart(origin);
    // The constant, then the mask of the lanes in use.
    slots.where[0] = slots.reserve(2);
    const inputs = slots.reserve(circuit.inputs);
    for (let input = 0; input < circuit.inputs; input++) slots.where[1 + input] = inputs + input * slotSize;
    this.update.place(owned, watch?.reserve() ?? slots.reserve(owned.length), slotSize);
    return incoming.map(({ variables }) => {
      const first = slots.reserve(variables.length);
      for (let at = 0; at < variables.length; at++) slots.where[variables[at]] = first + at * slotSize;
      return first;
    });
  }

  private listLatches(owned: Uint32Array, imported: Uint32Array[]): Uint32Array {
    const first = firstLatch(this.job.circuit);
    const list = new Uint32Array(2 * imported.reduce((sum, { length }) => sum + length, owned.length));
    let at = 0;
    for (const latches of [
      owned,
      ...imported.map((variables) => variables.map((variable) => variable - first)),
    ]) {
      for (let index = 0; index < latches.length; index++) {
        list[at++] = latches[index];
        list[at++] = this.slots.where[first + latches[index]];
      }
    }
    return list;
  }

  private expectOperands(table: Table): void {
    const { reads } = this.slots;
    forEachRun(table, (shape, start, end) => {
      const size = 1 + ARITY[shape];
      for (let at = start; at < end; at += size) {
        for (let operand = 1; operand < size; operand++) reads[table[at + operand] >>> 1]++;
      }
    });
  }

  /** Emits a table, and sends and arrives right after the last run that the mail depends on. */
  private emitStage(
    code: CodeWriter,
    table: Table,
    sends: Mail[],
    contents: Uint32Array[],
    watch?: WatchWriter,
  ): void {
    const { slots, unsent, update } = this;
    const { words } = code;
    for (const literals of contents) for (const literal of literals) unsent[literal >>> 1] = 1;
    let mailReady = 0;
    if (sends.length > 0) {
      forEachRun(table, (shape, start, end) => {
        for (let at = start; at < end; at += 1 + ARITY[shape]) if (unsent[table[at]] === 1) mailReady = end;
      });
    }
    for (const literals of contents) for (const literal of literals) unsent[literal >>> 1] = 0;

    if (mailReady === 0) this.emitMail(code, sends, contents);
    forEachRun(table, (shape, start, end) => {
      const size = 1 + ARITY[shape];
      code.step(shape, (end - start) / size);
      const shift = code.skip(end - start) - start;
      for (let at = start; at < end; at += size) {
        for (let word = at + 1; word < at + size; word++) words[word + shift] = slots.read(table[word]);
        const slot = update.slotFor(table[at]);
        slots.where[table[at]] = slot;
        words[at + shift] = watch ? watch.mark(slot) : slot;
      }
      if (end === mailReady) this.emitMail(code, sends, contents);
    });
  }

  private emitMail(code: CodeWriter, sends: Mail[], contents: Uint32Array[]): void {
    sends.forEach(({ mailboxes }, index) => {
      // One lane is packed eight signals at a time.
      const { length } = contents[index];
      const count = this.slotSize === ONE_LANE ? 8 * Math.ceil(length / 8) : length;
      code.step(Step.Send, count, ...mailboxes);
      for (const literal of contents[index]) code.put(this.slots.read(literal));
      for (let at = length; at < count; at++) code.put(this.slots.where[0] + FALSE);
    });
    if (this.workers > 1) code.step(Step.Arrive, 0);
  }
}
