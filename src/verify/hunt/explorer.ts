import { firstLatch, UNINITIALISED } from '../../circuit/circuit.js';
import { Dice } from '../../circuit/generators/dice.js';
import { mix } from '../../circuit/random-bits.js';
import { Graph, laneOf, WORDS } from './graph.js';
import { Habits } from './habits.js';
import type { Model } from './model.js';
import type { Base, Sortie, Trail } from './sortie.js';
import { Steering } from './steering.js';
import { Watch } from './watch.js';
import { type Path, Waypoints } from './waypoints.js';

const LEG_CYCLES = [8, 16, 16, 32, 32, 64, 128];
const LONGEST_LEG = Math.max(...LEG_CYCLES);
/** Aiming costs many passes, so only one cycle in this many does it. */
const AIM_PERIOD = 8;

/** A cycle of a leg: the inputs, and the lanes that took them. */
interface Entry {
  readonly inputs: Uint32Array;
  readonly taken: Uint32Array;
}

/**
 * Makes guided sorties, leg by leg. For a leg, each word of lanes starts from a waypoint or from the initial state.
 * A lane whose inputs break a constraint keeps its state, and that cycle is left out of its path.
 */
export class Explorer {
  private readonly model: Model;
  private readonly graph: Graph;
  private readonly steering: Steering;
  private readonly habits: Habits;
  private readonly waypoints: Waypoints;
  private readonly properties: Watch;
  private readonly latchMoves: Watch;
  private readonly outputMoves: Watch;
  private readonly log: Entry[];
  /** The lanes that took the last cycle, and are in no dead end. */
  private readonly alive: Uint32Array;
  private readonly retrying: Uint32Array;
  private readonly everyLane: Uint32Array;
  private readonly firstState: Uint32Array;
  /** By word: how its lanes got to where the leg began. Nothing for the initial state. */
  private readonly origins: (Path | undefined)[] = [];
  /** By lane: its path up to a cycle of this leg, so that no cycle is read from the log twice. */
  private paths: ({ path: Path; cycles: number } | undefined)[] = [];

  constructor(model: Model) {
    const graph = new Graph(model.circuit);
    this.model = model;
    this.graph = graph;
    this.steering = new Steering(graph, model);
    this.habits = new Habits(graph);
    this.waypoints = new Waypoints(graph);
    this.properties = new Watch(graph, model.circuit.bad.length);
    this.latchMoves = new Watch(graph, model.latchMoves, 'falling');
    // A latch rises as its complement falls.
    this.latchMoves.restart(
      new Uint32Array(model.latchMoves).map((_, move) => (2 * firstLatch(model.circuit) + move) ^ 1),
    );
    this.outputMoves = new Watch(graph, model.outputMoves.length);
    this.outputMoves.restart(model.outputMoves);
    this.log = Array.from({ length: LONGEST_LEG }, () => ({
      inputs: graph.slots(model.circuit.inputs),
      taken: graph.slots(1),
    }));
    this.alive = graph.slots(1);
    this.retrying = graph.slots(1);
    this.everyLane = graph.slots(1).fill(-1);
    this.firstState = new Uint32Array(graph.state.length);
  }

  explore({ id, cycles, tactic }: Sortie, seed: number, base: Base): void {
    const dice = new Dice(mix(seed) ^ id);
    this.graph.reseed(dice);
    this.waypoints.restart();
    this.properties.restart(this.model.circuit.bad);
    for (let left = cycles; left > 0; ) {
      const length = Math.min(left, LEG_CYCLES[dice.below(LEG_CYCLES.length)]);
      this.startLeg(dice, tactic === 'steer');
      for (let cycle = 0; cycle < length; cycle++) {
        base.spend(1);
        this.step(cycle, tactic === 'steer', dice, base);
        if (!base.wantsMore()) return;
      }
      left -= length;
      for (const { lane, literal } of this.waypoints.surveyStates(this.alive))
        this.keep(lane, length, literal, dice);
    }
  }

  private startLeg(dice: Dice, steer: boolean): void {
    const { state, circuit } = this.graph;
    for (let word = 0; word < WORDS; word++) {
      const waypoint = dice.chance(12) ? undefined : this.waypoints.choose(dice);
      for (let latch = 0; latch < circuit.latches; latch++) {
        const value = (waypoint?.state ?? circuit.reset)[latch];
        state[latch * WORDS + word] = value === UNINITIALISED ? dice.word() : -value;
      }
      this.origins[word] = waypoint?.path;
      this.habits.renew(word, dice, waypoint);
      // A state that fails may well have no future, so some lanes don't look ahead.
      this.steering.farsighted[word] = steer ? dice.word() | dice.word() | dice.word() : 0;
    }
    this.firstState.set(state);
    this.paths = [];
  }

  private step(cycle: number, steer: boolean, dice: Dice, base: Base): void {
    const { graph, model, steering, everyLane } = this;
    const { inputs, taken } = this.log[cycle];
    this.habits.draw();
    if (steer && cycle > 0) this.retry(this.log[cycle - 1], dice);
    steering.evaluate(steer, steer && dice.below(AIM_PERIOD) === 0, dice);
    if (graph.laneWith(model.allowed, everyLane) >= 0) base.metConstraints();
    this.properties.scan(everyLane, (literal, property) => {
      if (base.wants(property)) base.found(this.trail(property, graph.laneWith(literal, everyLane), cycle));
      return false;
    });
    for (let word = 0; word < WORDS; word++) {
      const hopeful = graph.read(model.promising, word) | ~steering.farsighted[word];
      taken[word] = graph.read(steer ? model.viable : model.allowed, word) & hopeful;
    }
    graph.kernel.blend(
      inputs.byteOffset,
      graph.inputs.byteOffset,
      model.circuit.inputs,
      everyLane.byteOffset,
    );
    this.latchMoves.scan(taken, (_, move) => void base.moved(move));
    this.outputMoves.scan(taken, (_, move) => void base.moved(model.latchMoves + move));
    // A dead end is no place to go on from.
    for (let word = 0; word < WORDS; word++)
      this.alive[word] = taken[word] & (steer ? graph.read(model.promising, word) : -1);
    const rare = this.waypoints.survey(this.alive, dice);
    this.habits.adopt(taken);
    graph.clock(taken);
    for (const { lane, literal } of rare) this.keep(lane, cycle + 1, literal, dice);
  }

  /** Most lanes whose inputs were not mended in time go on from there, rather than from a fresh draw. */
  private retry({ inputs, taken }: Entry, dice: Dice): void {
    const { graph, retrying } = this;
    for (let word = 0; word < WORDS; word++) retrying[word] = ~taken[word] & (dice.word() | dice.word());
    graph.kernel.blend(graph.inputs.byteOffset, inputs.byteOffset, graph.circuit.inputs, retrying.byteOffset);
  }

  private keep(lane: number, cycles: number, literal: number, dice: Dice): void {
    const [state, habit, calm] = [this.graph.state, this.habits.habit, this.habits.calm].map((slots) =>
      laneOf(slots, lane),
    );
    this.waypoints.add({ path: this.pathOf(lane, cycles), state, habit, calm, literal, visits: 0 }, dice);
  }

  private pathOf(lane: number, cycles: number): Path {
    const known = this.paths[lane];
    const vectors = this.log
      .slice(known?.cycles ?? 0, cycles)
      .filter(({ taken }) => (taken[lane >>> 5] >>> lane) & 1)
      .map(({ inputs }) => laneOf(inputs, lane));
    const from = known?.path ?? this.origins[lane >>> 5] ?? { start: laneOf(this.firstState, lane) };
    const path = { from, vectors };
    this.paths[lane] = { path, cycles };
    return path;
  }

  private trail(property: number, lane: number, cycle: number): Trail {
    const parts: Path['vectors'][] = [[laneOf(this.graph.inputs, lane)]];
    let path: Path['from'] = this.pathOf(lane, cycle);
    for (; 'from' in path; path = path.from) parts.push(path.vectors);
    return { property, start: path.start, vectors: parts.reverse().flat() };
  }
}
