const utf16 = (text) => Buffer.from(text, 'utf16le');

/** Ways in which people and their tools save a file of 0, 1 and x that ends in a line with a dot. */
export const SAVED_FORMS = {
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'a byte-order mark': (text) => `\ufeff${text}`,
  "PowerShell's UTF-16": (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'tabs and spaces': (text) => text.replaceAll(' ', '\t').replaceAll('\n', ' \t\n '),
  'blank lines': (text) => `\n${text.replaceAll('\n', '\n\n')}`,
  capitals: (text) => text.toUpperCase(),
  comments: (text) => `c größe\n${text}c the end\n`,
  'no last newline': (text) => text.trimEnd(),
  'no closing dot': (text) => text.slice(0, -3),
};
