/**
 * The code that the WebAssembly kernel interprets. Both TypeScript and AssemblyScript compile this file.
 *
 * One cycle of one worker is a list of steps in 32-bit words: a Shape or a Step, a count, then what is noted below.
 *
 * A signal's value lives in a slot. An operand is a slot's byte offset plus a sign, so no operation inverts:
 * - With one lane a slot is two bytes, the value and its complement, each 0 or 255. An operand is then simply the
 *   address of the byte wanted.
 * - With many lanes a slot is one to eight vectors, and offsets count from the start of a tile of lanes.
 */

/** An operation on literals. A step of this kind is a run of `count` × (result slot, operands). */
export enum Shape {
  /** a */
  Copy = 0,
  /** a b */
  And2 = 1,
  /** a ⊕ b */
  Xor2 = 2,
  /** a b c */
  And3 = 3,
  /** a (b + c) */
  AndOr2 = 4,
  /** a ⊕ b ⊕ c */
  Xor3 = 5,
  /** a (b ⊕ c) */
  AndXor = 6,
  /** a ? b : c */
  Mux = 7,
  /** a b c d */
  And4 = 8,
  /** a b (c + d) */
  And2Or2 = 9,
  /** (a + b) (c + d) */
  Or2Or2 = 10,
  /** a (b + c + d) */
  AndOr3 = 11,
  /** a (b + c d) */
  AndOrAnd = 12,
  /** a (b ? c : d) */
  AndMux = 13,
}

export enum Step {
  /** The first of `count` input slots. Fills them from the span's vectors, or at random. */
  Inputs = 14,
  /** `count` × (input slot, level, the cycle at which it flips as a 64-bit float). */
  Force = 15,
  /** `count` × (operand, column). Writes the traced lane's bits into the cycle's frame. */
  Probe = 16,
  /** `count` × (operand, the two halves of its position key). Adds to the digest. */
  Observe = 17,
  /** The mailbox for even cycles, the one for odd cycles, then `count` operands to put there. */
  Send = 18,
  /** The two mailboxes, then the first of `count` slots to fill from one. */
  Receive = 19,
  /** Tells the other workers that this one's mail is out. */
  Arrive = 20,
  /** Waits until every worker has arrived as often as this one. */
  Wait = 21,
  End = 22,
  /** The address of a watch on `count` signals. In a batch's first cycle, takes their values. */
  Prime = 23,
  /** The address of a watch on `count` signals. Flags those that have moved since it last looked. */
  Compare = 24,
}

/** The words of a watch: signals whose coverage is taken at one point of the cycle. */
export enum Watch {
  /** Where in a tile its record is: a header, whose first word the host clears for each batch, then entries. */
  Record = 0,
  /** Where in a tile there is a slot for each signal's earlier value. */
  Copies = 1,
  /** 1 if the signals' slots lie side by side. */
  Consecutive = 2,
  /** From here on, for each signal: its operand, and the address of its two flag bytes, rose and fell. */
  Signals = 3,
}

export const RECORD_HEADER = 4;
export const ENTRY_SIZE = 12;

/** Memory starts with a vector of zeros and one of ones: the masks of the two signs. */
export const SIGN_MASKS = 0;

/** Two cache lines, since processors fetch them in pairs. Words that different threads write are this far apart. */
export const LINE = 128;

/** Set by the main thread when a worker has died, so that no other waits for it. */
export const ABORTED = 128;

/** The number of workers asleep at the barrier. */
export const SLEEPERS = 256;

/** A line for each worker, holding how often it has arrived. Only that worker writes it. */
export const ARRIVALS = 384;
