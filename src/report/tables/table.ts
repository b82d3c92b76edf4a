/** A number for programs, with its wording for people. */
export interface Quantity {
  readonly value: number | null;
  readonly text: string;
}

export type Cell = string | Quantity;

export interface Column {
  /** Its name in CSV and JSON. */
  readonly key: string;
  readonly label: string;
}

/** Where a row's figures come from. People see the sign and a footnote; programs get the words in a column. */
export interface Basis {
  readonly sign: '' | '*' | '†';
  readonly words: string;
}

export const MEASURED: Basis = { sign: '', words: 'measured' };

export interface Row {
  readonly cells: readonly Cell[];
  readonly basis: Basis;
}

export interface Table {
  /** The stem of its files, and its anchor on a page. */
  readonly id: string;
  readonly title: string;
  readonly columns: readonly Column[];
  readonly rows: readonly Row[];
  readonly notes: readonly string[];
}

export function columnsOf(labels: Record<string, string>): Column[] {
  return Object.entries(labels).map(([key, label]) => ({ key, label }));
}

export function quantity(
  value: number | null | undefined,
  format: (value: number) => string,
  none = '-',
): Quantity {
  return value === null || value === undefined ? { value: null, text: none } : { value, text: format(value) };
}

/** A row as people read it. The sign of its basis follows the last of its leading words. */
export function textsOf({ cells, basis }: Row): string[] {
  const signed = cells.findIndex((cell) => typeof cell !== 'string') - 1;
  return cells.map((cell, at) =>
    typeof cell !== 'string' ? cell.text : at === signed && basis.sign ? `${cell} ${basis.sign}` : cell,
  );
}

/** For each column, whether it holds numbers, which are set to the right. */
export function numericColumns({ columns, rows }: Table): boolean[] {
  return columns.map((_, at) => typeof rows[0]?.cells[at] !== 'string');
}
