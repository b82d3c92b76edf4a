const NEXT_SORTIE = 0;
const STOP = 1;
const CONSTRAINTS_MET = 2;
const FINDERS = 3;
const NOBODY = 2 ** 31 - 1;

/**
 * What the threads of a hunt share. All access is atomic, and nothing else is ordered by it.
 *
 * For each quarry (every property, or the first of any) it holds the earliest sortie that has found it. Earlier sorties
 * go on looking and later ones give up, so the find that stands does not depend on which thread was faster.
 */
export class Board {
  readonly buffer: SharedArrayBuffer;
  private readonly spent: BigInt64Array;
  private readonly words: Int32Array;

  constructor(quarries: number | SharedArrayBuffer) {
    this.buffer =
      typeof quarries === 'number' ? new SharedArrayBuffer(16 + 4 * (FINDERS + quarries)) : quarries;
    this.spent = new BigInt64Array(this.buffer, 0, 2);
    this.words = new Int32Array(this.buffer, 16);
    if (typeof quarries === 'number') this.words.fill(NOBODY, FINDERS);
  }

  get stopped(): boolean {
    return Atomics.load(this.words, STOP) === 1;
  }

  get tried(): { cycles: number; laneCycles: number } {
    return { cycles: Number(Atomics.load(this.spent, 0)), laneCycles: Number(Atomics.load(this.spent, 1)) };
  }

  get constraintsMet(): boolean {
    return Atomics.load(this.words, CONSTRAINTS_MET) === 1;
  }

  metConstraints(): void {
    if (!this.constraintsMet) Atomics.store(this.words, CONSTRAINTS_MET, 1);
  }

  stop(): void {
    Atomics.store(this.words, STOP, 1);
  }

  claimSortie(): number {
    return Atomics.add(this.words, NEXT_SORTIE, 1);
  }

  spend(cycles: number, lanes: number): void {
    Atomics.add(this.spent, 0, BigInt(cycles));
    Atomics.add(this.spent, 1, BigInt(cycles * lanes));
  }

  wants(quarry: number, sortie: number): boolean {
    return sortie < Atomics.load(this.words, FINDERS + quarry);
  }

  wantsAny(sortie: number): boolean {
    for (let quarry = 0; FINDERS + quarry < this.words.length; quarry++)
      if (this.wants(quarry, sortie)) return true;
    return false;
  }

  found(quarry: number, sortie: number): void {
    for (let seen = NOBODY; sortie < seen; ) {
      const before = Atomics.compareExchange(this.words, FINDERS + quarry, seen, sortie);
      seen = before === seen ? sortie : before;
    }
  }
}
