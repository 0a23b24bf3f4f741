/** What the reader of each format is given, and what it yields. */
import { Failure } from '../failure.js'

/** The file and the flags of `firkin import`. */
export interface Request {
  path: string
  key?: string
  numberRows?: boolean
  rows?: string
  columns?: string
  header?: number
  encoding?: string
  replace?: boolean
  keepDoubtful?: boolean
}

export interface Row {
  /** The line on which the row starts, counting from 1. */
  line: number
  /** The row's name, if it is a member of a JSON object. */
  name?: string
  /** Throws a `Failure` if the row is malformed or doubtful. */
  read(): unknown
}

/** Rows come a chunk of input at a time, since a promise for each would take longer than storing it. */
export type Rows = AsyncIterable<Row[]>

/** The refusal of a row that can be stored, but is probably not meant to be. */
export function doubtful(finding: string): Failure {
  return new Failure(`${finding} To store such rows as they are, use --keep-doubtful.`)
}
