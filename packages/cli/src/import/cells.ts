/** What the lines and cells of a table look like, which is all that tells a header from a row. */

const MISSING = /^\s*(#?n\/?a|nan|null|none|\\N)\s*$/i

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

/** Whether the cells could not be one more of the rows: `age` above figures, `mail` above addresses, `name` above `Ada`. */
export function isUnlikeRows(cells: string[], rows: string[][]): boolean {
  const isAbove = (index: number, isOfKind: (cell: string) => boolean): boolean => {
    const column = rows.map((row) => row[index] ?? '').filter((cell) => isWord(cell) || isFigure(cell))
    return isWord(cells[index]) && !isOfKind(cells[index]) && column.length > 0 && column.every(isOfKind)
  }
  const isCode = (cell: string): boolean => /[\d@]/.test(cell) && !/\S\s+\S/.test(cell)
  const isCapitalized = (cell: string): boolean => /^\s*\p{Lu}/u.test(cell)
  if (cells.some((cell) => isFigure(cell))) return false
  if (cells.some((_, index) => isAbove(index, isFigure) || isAbove(index, isCode))) return true
  return cells.length > 1 && cells.every((cell, index) => !isFilled(cell) || isAbove(index, isCapitalized))
}
