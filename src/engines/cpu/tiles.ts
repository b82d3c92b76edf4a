import { ONE_LANE, SLOT_SIZES } from '../../../native-free-kernels/slot-sizes.js';
import type { Circuit } from '../../circuit/circuit.js';
import { wordsFor } from '../engine.js';

/** Lanes that are evaluated together, as consecutive words of a batch. */
export interface Tile {
  readonly word: number;
  readonly words: number;
}

/** A tile's latches should stay within a core's second-level cache. */
const CACHED_STATE = Number(process.env.CACHED ?? 2 ** 19);

/** Wider slots spread an operation's decoding over more lanes, until the state falls out of the cache. */
export function chooseSlotSize(circuit: Circuit, lanes: number, teams: number): number {
  if (lanes === 1) return ONE_LANE;
  if (process.env.SLOT) return Number(process.env.SLOT);
  const bytes = 4 * Math.ceil(wordsFor(lanes) / teams);
  const widest = (circuit.latches + circuit.inputs) * 128 <= CACHED_STATE ? 128 : 64;
  return SLOT_SIZES.find((size) => size >= Math.min(bytes, widest)) as number;
}

/** Deals the words evenly to at most `teams` teams, and cuts each team's words into tiles. */
export function cutTiles(lanes: number, teams: number, slotSize: number): Tile[][] {
  const words = wordsFor(lanes);
  const count = Math.min(teams, words);
  const tileWords = Math.ceil(slotSize / 4);
  return Array.from({ length: count }, (_, team) => {
    const first = Math.floor((team * words) / count);
    const end = Math.floor(((team + 1) * words) / count);
    return Array.from({ length: Math.ceil((end - first) / tileWords) }, (_, tile) => {
      const word = first + tile * tileWords;
      return { word, words: Math.min(tileWords, end - word) };
    });
  });
}
