import type { Contender } from './contenders.js';

/** A contender is tried only if it saves this many times its setup: by its promise, or else by its hope. */
const RETURN_ON_SETUP = { opening: 0.75, sure: 1.1, gamble: 3 };

/** Shares of a run's time: what all lost gambles together may cost, a scout's look, and a gamble that it found likely. */
const STAKE = { gambles: 0.06, scout: 0.015, likely: 0.12 };

/** Times are in seconds. */
export interface Outlook {
  /** What a cycle takes on `sequential`, and now. */
  readonly sequential: number;
  readonly present: number;
  /** The whole run on `threads`, where that has been measured. */
  readonly threaded?: number;
  readonly cycles: number;
  readonly cyclesLeft: number;
  /** What lost trials have cost so far. */
  readonly lost: number;
  /** Whether nothing is compiled yet, so that a sure choice also spares the setup of `sequential`. */
  readonly opening?: boolean;
}

export interface Choice {
  readonly contender: Contender;
  /** Whether its promise alone repays it. Otherwise it is a gamble. */
  readonly sure: boolean;
}

/** The first contender worth a trial. A gamble must also beat, and can lose only a share of, what the others promise. */
export function pick(contenders: readonly Contender[], outlook: Outlook): Choice | undefined {
  const {
    sequential,
    present,
    cycles,
    cyclesLeft,
    lost,
    opening,
    threaded = Number.POSITIVE_INFINITY,
  } = outlook;
  const promiseOf = ({ promise }: Contender): number => promise?.(sequential) ?? Number.POSITIVE_INFINITY;
  const sure = contenders.filter(
    (contender) =>
      (present - promiseOf(contender)) * cyclesLeft >
      RETURN_ON_SETUP[opening ? 'opening' : 'sure'] * contender.setupSeconds,
  );
  // What a user gets who picks the better plain engine, setup included.
  const plainTimes = sure.map((contender) => promiseOf(contender) * cycles + contender.setupSeconds);
  const total = Math.min(sequential * cycles, threaded, ...plainTimes);
  const affordable = ({ setupSeconds, scout }: Contender): boolean =>
    scout
      ? scout.seconds <= STAKE.scout * total && setupSeconds <= STAKE.likely * total
      : lost + setupSeconds <= STAKE.gambles * total;
  const rival = Math.min(present, ...sure.map(promiseOf));
  const isGamble = (contender: Contender): boolean =>
    affordable(contender) &&
    (rival - contender.hope(sequential)) * cyclesLeft > RETURN_ON_SETUP.gamble * contender.setupSeconds;
  const contender = contenders.find((contender) => sure.includes(contender) || isGamble(contender));
  return contender && { contender, sure: sure.includes(contender) };
}
