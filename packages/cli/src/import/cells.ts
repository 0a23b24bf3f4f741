/** What the lines and cells of a table look like, which is all that tells a header from a row. */

const MISSING = /^\s*(#?n\/?a|nan|null|none|unknown|missing|tbd|\?+|\\N)\s*$/i

/** A rule is a line that is drawn across a table, as Markdown and database shells do. */
export function isRule(line: string): boolean {
  return /^[-=_~*—─-╿+:|,;"\s]+$/.test(line) && /[-=─═]{2}|[_~*—━]{3}|:-|-:|- ?\| ?-|^\| ?- ?\|/.test(line)
}

export const isFilled = (cell: string): boolean => cell.trim() !== ''

/** A word is any cell but an empty one, a number, a date or a mark for a missing value. */
export function isWord(cell = ''): boolean {
  return /[^\d\s.,:/%$€£+-]/.test(cell) && !/^\s*\d{4}-\d\d-\d\d/.test(cell) && !MISSING.test(cell)
}

/** A figure is a number or a date. */
export function isFigure(cell = ''): boolean {
  return /\d/.test(cell) && !isWord(cell)
}

/** A header's names, up to the last column that has one. */
export function namesOf(cells: string[]): string[] {
  return cells.slice(0, cells.findLastIndex(isFilled) + 1).map((cell) => cell.trim())
}

/** Whether the row has a cell for each name, and only empty ones after those. */
export function fits(row: string[], names: string[]): boolean {
  return row.length >= names.length && !row.slice(names.length).some(isFilled)
}

/**
 * Whether the cells could not be one more of the rows. They are all words, and one stands above figures or addresses, as
 * `age` and `mail` do. A row may have a word for a figure too, so one such column counts only if the cells are spelled alike.
 */
export function isUnlikeRows(cells: string[], rows: string[][]): boolean {
  const isCode = (cell: string): boolean => isFigure(cell) || (/[\d@]/.test(cell) && !/\s/.test(cell.trim()))
  const telling = cells.filter((name, index) => {
    const column = rows.map((row) => row[index] ?? '').filter((cell) => isWord(cell) || isFigure(cell))
    return isWord(name) && !isCode(name) && column.length > 0 && column.every(isCode)
  })
  const names = cells.filter(isFilled)
  const spellings = new Set(names.map((name) => /^\s*\p{Lu}/u.test(name)))
  return names.every(isWord) && telling.length >= spellings.size && telling.length > 0
}
