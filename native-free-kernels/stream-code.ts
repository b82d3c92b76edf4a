/**
 * The code of the one-stream kernel behind the `idle`, `packing` and `tables` levers. Both TypeScript and
 * AssemblyScript compile this file. A value is a byte, 0 or 255, at an address of its own, and a wide value is 256 bits.
 * A step is a StreamStep, a count, and what is noted.
 *
 * A wake list is the records of the sleepers that a value's change wakes, ended by 0.
 */
export enum StreamStep {
  /** The address of the first of `count` inputs. */
  Inputs = 0,
  /** `count` × (address, level, the cycle at which it flips as a 64-bit float). */
  Force = 1,
  /** `count` × (address, wake list, the value that it had). Notices inputs that changed. */
  Watch = 2,
  /** `count` × (address, sign, column in the frame). */
  Probe = 3,
  /** The 64-bit sum when all values are 0, then `count` × (address, what a 1 adds to it). */
  Observe = 4,
  /** `count` × (four operands, result, truth table). */
  Run = 5,
  /**
   * `count` × (result, the lanes' wake lists or 0, this entry's bytes, the low and the high bytes of 16 truth tables,
   * then pairs of parts). A part is a vector's address and a byte a lane: its lower half says which value the lane
   * takes from that vector, and its upper half has a bit for which operand that is, if any.
   */
  Packs = 6,
  /** The address of a level's queue, which holds the address of its end and then the records of the awake. */
  Queue = 7,
  /** The same for wide operations, then the address from which on values are wide. */
  WideQueue = 8,
  /** `count` × (four operands, result). The result is their case, from 0 to 15. */
  Indices = 9,
  /** `count` × (low index, high index, wide value, result, wake list or 0). */
  Lookups = 10,
  End = 11,
}

export const WIDE_BYTES = 32;

/** A sleeper's record starts as an operation of Run, with the restless table above the truth table. Then come: */
export const WAKE_LIST = 24;
export const QUEUE = 28;
/** 0 while it is in its queue, else 4: the bytes by which waking it lengthens the queue. */
export const ASLEEP = 32;
export const RECORD = 36;
