/** Lines may end in LF, CRLF or CR, also within one file. */
export const LINE_END = /\r\n?|\n/g

export function countLineEnds(text: string): number {
  return text.match(LINE_END)?.length ?? 0
}
