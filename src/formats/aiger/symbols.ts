import { emptyNames, type Names, SECTION_LETTERS, SECTIONS, type Section } from '../../circuit/circuit.js';
import type { Scanner } from './scanner.js';

const SECTION_BY_LETTER = new Map(
  SECTIONS.map((section) => [SECTION_LETTERS[section].charCodeAt(0), section]),
);

/** Reads what follows the gates: the symbol table, then the comments. */
export function readSymbols(
  scanner: Scanner,
  sizes: Record<Section, number>,
): { names: Names; comments: string[] } {
  const names = emptyNames();
  for (scanner.skipBlankLines(); !scanner.done; scanner.skipBlankLines()) {
    const letter = scanner.bytes[scanner.at];
    const section = letter > 64 ? SECTION_BY_LETTER.get(letter | 32) : undefined;
    if (!section) throw scanner.unexpected('a symbol, a comment or the end of the file');
    const digit = scanner.bytes[++scanner.at] - 48;
    if (section === 'constraints' && !(digit >= 0 && digit <= 9))
      return { names, comments: readComments(scanner) };
    const index = scanner.number("a symbol's position");
    const symbol = (): string => `symbol ${SECTION_LETTERS[section]}${index}`;
    if (index >= sizes[section])
      throw scanner.error(`${symbol()} is out of range: there are ${sizes[section]}`);
    if (names[section][index] !== undefined) throw scanner.error(`${symbol()} is given twice`);
    const numberEnd = scanner.at;
    if (!scanner.atLineEnd()) {
      if (scanner.at === numberEnd) throw scanner.unexpected('a space before the name');
      names[section][index] = scanner.rest();
    }
    scanner.endLine();
  }
  return { names, comments: [] };
}

function readComments(scanner: Scanner): string[] {
  // ABC keeps binary tables of its own after the 'c', from a zero byte on or even on the same line.
  const zero = scanner.bytes.indexOf(0, scanner.at);
  const comments: string[] = [];
  while (!scanner.done) {
    const line = scanner.rest();
    if (zero >= 0 && scanner.at > zero) break;
    if (line !== '') comments.push(line);
    scanner.endLine();
  }
  return comments;
}
