/** The kinds of panel that reports are made of. */
import * as Plot from '@observablehq/plot';
import type { Series } from './palette.js';
import { drawPanel, LETTER_WIDTH, type Panel, shorten } from './svg.js';

/** A value of one series in one row of a panel. */
export interface Entry {
  readonly row: number;
  readonly series: Series;
  readonly value: number;
}

export interface Line {
  readonly series: Series;
  readonly points: readonly (readonly [x: number, y: number])[];
  /** Where the series' shape is drawn. By default at every point. */
  readonly marked?: readonly (readonly [x: number, y: number])[];
}

const SMALL_PANEL = { width: 270, height: 200, marginLeft: 60, marginRight: 16, marginBottom: 40 };
const LONGEST_NAME = 20;

/** A row for each name, with a dot for each entry. Series are set a little apart, so that none hides another. */
export function dotPanel(
  heading: string,
  names: readonly string[],
  entries: readonly Entry[],
  x: Plot.ScaleOptions,
): Panel {
  const all = [...new Set(entries.map(({ series }) => series))];
  const gap = Math.min(6, 18 / all.length);
  const dots = all.map((series, index) =>
    Plot.dot(
      entries.filter((entry) => entry.series === series && entry.value > 0),
      { x: 'value', y: 'row', r: 3.5, ...shapeOf(series), dy: gap * (index - (all.length - 1) / 2) },
    ),
  );
  const rules = Plot.ruleY(names.keys(), { strokeOpacity: 0.05, strokeWidth: 22 });
  return drawPanel({ ...rowFrame(names), x, marks: [rules, ...dots] }, heading);
}

/** A row for each name, with its entries stacked in a bar. */
export function barPanel(
  heading: string,
  names: readonly string[],
  entries: readonly Entry[],
  x: Plot.ScaleOptions,
): Panel {
  const fill = ({ series }: Entry): string => series.colour;
  const bars = Plot.barX(entries, { x: 'value', y: 'row', fill, stroke: 'white', strokeWidth: 0.75 });
  return drawPanel({ ...rowFrame(names), x, color: { type: 'identity' }, marks: [bars] }, heading);
}

export function linePanel(
  heading: string,
  lines: readonly Line[],
  x: Plot.ScaleOptions,
  y: Plot.ScaleOptions,
  behind: readonly Plot.Markish[] = [],
): Panel {
  const marks = lines.flatMap(({ series, points, marked = points }) => [
    Plot.line(points, { stroke: series.colour, clip: true }),
    Plot.dot(marked, { r: 3.5, ...shapeOf(series) }),
  ]);
  return drawPanel({ ...SMALL_PANEL, x, y, marks: [...behind, ...marks] }, heading);
}

function shapeOf({ colour, symbol }: Series): Plot.DotOptions {
  return { fill: colour, symbol };
}

/** Rows go by position, so two names that shorten alike stay apart. */
function rowFrame(names: readonly string[]): Plot.PlotOptions & { width: number; height: number } {
  const labels = names.map((name) => shorten(name, LONGEST_NAME));
  return {
    width: 360,
    height: 66 + 28 * names.length,
    marginLeft: Math.ceil(14 + LETTER_WIDTH * Math.max(...labels.map(({ length }) => length))),
    marginRight: 20,
    marginBottom: 40,
    y: {
      type: 'band',
      domain: names.keys(),
      tickFormat: (row: number) => labels[row],
      tickSize: 0,
      label: null,
    },
  };
}
