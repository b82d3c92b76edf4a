/** Okabe and Ito's colours, which readers with any common colour blindness can tell apart. */
export const PALETTE = {
  blue: '#0072b2',
  vermilion: '#d55e00',
  green: '#009e73',
  orange: '#e69f00',
  sky: '#56b4e9',
  purple: '#cc79a7',
  black: '#222222',
  grey: '#999999',
} as const;

/** One entry of a legend. Each has a shape beside its colour, so that a plot also reads in grey. */
export interface Series {
  readonly label: string;
  readonly colour: string;
  readonly symbol: 'circle' | 'square' | 'triangle' | 'diamond' | 'star' | 'wye';
}

const SYMBOLS = ['circle', 'square', 'triangle', 'diamond', 'star', 'wye'] as const;

/** Gives each label the next colour and shape. */
export function seriesOf(labels: readonly string[]): Series[] {
  const colours = Object.values(PALETTE);
  return labels.map((label, index) => ({
    label,
    colour: colours[index % colours.length],
    symbol: SYMBOLS[index % SYMBOLS.length],
  }));
}
