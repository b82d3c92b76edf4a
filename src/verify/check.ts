/** Decides whether a witness shows what it claims. It replays on the `reference` engine, so no compiler is trusted. */
import { type Circuit, UNINITIALISED } from '../circuit/circuit.js';
import { formatProperty, type Property } from '../circuit/properties.js';
import { frameSize, mostFrames, wordsFor } from '../engines/engine.js';
import { ReferenceSession } from '../engines/reference.js';
import { ConesimError } from '../error.js';
import { type Witness, X } from '../formats/witness.js';
import { plural } from '../report/text.js';
import type { Recorder } from '../run/recorder.js';
import { NEVER, PropertyMonitor } from './check-monitor.js';

export interface Verdict {
  readonly valid: boolean;
  /** Such as `b0`. Of several claims, the first that is not shown, or else the one that is shown last. */
  readonly property: string | null;
  /** Where the bad state is reached, the loop starts, or the witness goes wrong. Null where there is no such cycle. */
  readonly cycle: number | null;
  readonly reason: string;
}

/** An x counts as 0, or as the reset value of a latch that has one. A witness without a trace is not valid. */
export async function checkWitness(circuit: Circuit, witness: Witness): Promise<Verdict> {
  const { status, properties, initial } = witness;
  const property = properties.length > 0 ? formatProperty(properties[0]) : null;
  if (status !== 'fails') {
    const claim = status === 'holds' ? 'is said to hold' : 'is undecided';
    return { valid: false, property, cycle: null, reason: `${property} ${claim}, so there is no trace` };
  }

  const monitor = new PropertyMonitor(circuit);
  const last = await replayWitness(
    circuit,
    witness,
    (frames, _, cycles) => void monitor.watch(frames, cycles),
  );
  const latch = circuit.reset.findIndex((reset, at) => reset !== UNINITIALISED && initial[at] === 1 - reset);
  if (latch >= 0) {
    const name = named(`l${latch}`, circuit.names.latches[latch]);
    const reason = `latch ${name} starts at ${initial[latch]}, and its reset value is ${circuit.reset[latch]}`;
    return { valid: false, property, cycle: 0, reason };
  }

  if (properties.length === 0) return judgeAnyBad(circuit, monitor);
  const loop = properties.some(({ kind }) => kind === 'justice')
    ? await findLoop(circuit, witness, last)
    : NEVER;
  const verdicts = properties.map((claim) =>
    claim.kind === 'bad' ? judgeBad(circuit, monitor, claim) : judgeJustice(circuit, monitor, claim, loop),
  );
  const latest = verdicts.reduce((a, b) => ((b.cycle ?? 0) > (a.cycle ?? 0) ? b : a));
  const reason = verdicts.map((verdict) => verdict.reason).join('; ');
  return verdicts.find(({ valid }) => !valid) ?? { ...latest, reason };
}

/** Gives `record` the frames of a witness, with each x grounded, and returns the latches after its last cycle. */
export async function replayWitness(
  circuit: Circuit,
  { initial, cycles, vectors, properties }: Witness,
  record: Recorder['record'],
): Promise<Uint8Array> {
  const { inputs, latches, reset } = circuit;
  if (initial.length !== latches || vectors.length !== cycles * inputs) {
    const names = properties.map(formatProperty).join(' ');
    throw new ConesimError('USAGE', `the witness ${names} does not match this circuit's inputs and latches`);
  }
  const session = new ReferenceSession({ circuit, seed: 0, forces: [], lanes: 1, cycles, traced: true });
  const state = Uint32Array.from(initial, (value, at) => (value === X ? Number(reset[at] === 1) : value));
  await session.load({ firstLane: 0, lanes: 1, state });
  const words = wordsFor(inputs);
  for (let firstCycle = 0; firstCycle < cycles; firstCycle += mostFrames(circuit)) {
    const length = Math.min(mostFrames(circuit), cycles - firstCycle);
    const packed = new Uint32Array(length * words);
    for (let step = 0, at = firstCycle * inputs; step < length; step++) {
      for (let input = 0; input < inputs; input++) {
        packed[step * words + (input >>> 5)] |= (vectors[at++] & 1) << input;
      }
    }
    const { frames } = await session.advance({ firstCycle, cycles: length, vectors: packed, traceLane: 0 });
    await record(frames as Uint8Array, firstCycle, length);
  }
  return Uint8Array.from(await session.state());
}

/** The first cycle that starts in the state `last`: the longest loop, which sees all that any other does. */
async function findLoop(circuit: Circuit, witness: Witness, last: Uint8Array): Promise<number> {
  const size = frameSize(circuit);
  let loop = NEVER;
  // A second replay, so that no list of states is kept.
  await replayWitness(circuit, witness, (frames, firstCycle, cycles) => {
    for (let step = 0; step < cycles && loop === NEVER; step++) {
      if (last.every((value, latch) => frames[step * size + latch] === value)) loop = firstCycle + step;
    }
  });
  return loop;
}

function judgeAnyBad(circuit: Circuit, monitor: PropertyMonitor): Verdict {
  const first = monitor.reached.reduce((a, b) => (b === NEVER ? a : Math.min(a, b)), monitor.cycles);
  const index = monitor.reached.indexOf(first);
  if (index >= 0) return judgeBad(circuit, monitor, { kind: 'bad', index });
  const reason = `no bad state is reached in ${plural(monitor.cycles, 'cycle')}`;
  return brokenConstraint(circuit, monitor, null) ?? { valid: false, property: null, cycle: null, reason };
}

function judgeBad(circuit: Circuit, monitor: PropertyMonitor, claim: Property): Verdict {
  const property = formatProperty(claim);
  const cycle = monitor.reached[claim.index] ?? NEVER;
  if (cycle !== NEVER)
    return { valid: true, property, cycle, reason: `${property} is reached in cycle ${cycle}` };
  const reason = `${property} is never reached in ${plural(monitor.cycles, 'cycle')}`;
  return brokenConstraint(circuit, monitor, property) ?? { valid: false, property, cycle: null, reason };
}

function judgeJustice(circuit: Circuit, monitor: PropertyMonitor, claim: Property, loop: number): Verdict {
  const property = formatProperty(claim);
  const broken = brokenConstraint(circuit, monitor, property);
  if (broken) return broken;
  if (loop === NEVER) {
    const reason = `${property} needs a loop, and the state after ${plural(monitor.cycles, 'cycle')} repeats no earlier one`;
    return { valid: false, property, cycle: null, reason };
  }
  const verdict = (valid: boolean, what: string): Verdict => {
    const reason = `${what} in the loop from cycle ${loop} to cycle ${monitor.cycles - 1}`;
    return { valid, property, cycle: loop, reason };
  };
  const unfair = monitor.fairness.findIndex((cycle) => cycle < loop);
  if (unfair >= 0) return verdict(false, `${named(`f${unfair}`, circuit.names.fairness[unfair])} is never 1`);
  const unmet = monitor.justice[claim.index].findIndex((cycle) => cycle < loop);
  return unmet >= 0
    ? verdict(false, `literal ${unmet} of ${property} is never 1`)
    : verdict(true, `${property} is met`);
}

function brokenConstraint(
  circuit: Circuit,
  monitor: PropertyMonitor,
  property: string | null,
): Verdict | undefined {
  const { broken, cycles: cycle } = monitor;
  if (broken.length === 0) return undefined;
  const name = circuit.names.constraints[broken[0]];
  return { valid: false, property, cycle, reason: named(`c${broken[0]} fails in cycle ${cycle}`, name) };
}

function named(text: string, name: string | undefined): string {
  return name === undefined ? text : `${text} (${name})`;
}
