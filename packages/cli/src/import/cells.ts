/** What the lines and cells of a table look like, which is all that tells a header from a row. */

const MISSING = /^\s*(#?n\/?a|nan|null|none|\\N)\s*$/i

/** A line that is drawn across a table, as Markdown and database shells do. */
export function isRule(line: string): boolean {
  return /^[-=_~*—─-╿+:|,;"\s]+$/.test(line) && /[-=─═]{2}|[_~*—━]{3}|:-|-:|- ?\| ?-|^\| ?- ?\|/.test(line)
}

export const isFilled = (cell: string): boolean => cell.trim() !== ''

/** Neither empty, nor a number, a date or a mark for a missing value. */
export function isWord(cell: string): boolean {
  return /[^\d\s.,:/%$€£+-]/.test(cell) && !/^\s*\d{4}-\d\d-\d\d/.test(cell) && !MISSING.test(cell)
}

export function isFigure(cell = ''): boolean {
  return /\d/.test(cell) && !isWord(cell)
}

/** Up to the last named column. */
export function namesOf(cells: string[]): string[] {
  const names = cells.map((cell) => cell.trim())
  while (names.at(-1) === '') names.pop()
  return names
}

/** It has a cell for each name, and any further ones are empty. */
export function fits(row: string[], names: string[]): boolean {
  return row.length >= names.length && !row.slice(names.length).some(isFilled)
}

/** One of the cells is a word above a column of figures, which no row of data would be. */
export function namesFigures(cells: string[], rows: string[][]): boolean {
  return rows.length > 0 && cells.some((cell, at) => isWord(cell) && rows.every((row) => isFigure(row[at])))
}

/** Whether it is a code or an address, or else how it begins. */
function styleOf(cell = ''): number {
  return [/[\d@]/, /^\s*\p{Lu}/u, /^\s*\p{Ll}/u].findIndex((style) => style.test(cell))
}

/** That share of the cells are words in a style that nothing else in their column has, as `name` above `Ada`. */
export function standsOut(cells: string[], rows: string[][], share = 0.5): boolean {
  const odd = cells.filter(
    (cell, at) =>
      isWord(cell) &&
      rows.some((row) => isFilled(row[at] ?? '')) &&
      rows.every((row) => styleOf(row[at]) !== styleOf(cell)),
  )
  return odd.length > 0 && odd.length >= cells.filter(isFilled).length * share
}
