/** What every format is asked for, and what it yields. */

/** The file and flags of `firkin import`. */
export interface Request {
  path: string
  key?: string
  numberRows?: boolean
  rows?: string
  encoding?: string
}

export interface Row {
  /** Where it starts, counting from 1. */
  line: number
  /** Set if the row is a member of an object. */
  name?: string
  /** Throws a `Failure` if the row is malformed. */
  read(): unknown
}

/** Rows come a chunk of input at a time, since a promise for each would take longer than storing it. */
export type Rows = AsyncIterable<Row[]>
