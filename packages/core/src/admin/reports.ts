import type { KeyOutput } from '../api/index.js'

/** One thing that `verify` found wrong. */
export interface Problem {
  /** The file's name within the store's directory. */
  file: string
  offset: number
  /** What is wrong, and what to do. */
  message: string
}

/** What `verify` found. */
export interface VerifyReport {
  /** Whether there are no problems. A torn tail, which the next `open` cuts off, is none. */
  ok: boolean
  /** The puts and tombstones that passed their checks, live or dead. */
  records: number
  problems: Problem[]
}

/** A record, or a stretch of unknown records, that `repair` could not read. */
export interface Loss {
  file: string
  offset: number
  size: number
  /** From the index files, or from the damaged record. Unless its CRC confirms the key, that is only a hint. */
  key?: KeyOutput
  /** With `key`: the key was only a hint, so it was not deleted, and it shows a value from before the lost write. */
  olderValueShows?: boolean
}

/** Keys that have the same fields in a unique index, because the write that had changed one of them is lost. */
export interface Duplicates {
  /** The names that lead to the index's sub-store. None for the store itself. */
  sub: string[]
  index: string
  keys: KeyOutput[]
}

/** What `repair` did. */
export interface RepairReport {
  /** `false` if the store was sound, and nothing was changed. */
  repaired: boolean
  /** The puts and tombstones that were kept, live or dead. */
  records: number
  lost: Loss[]
  /** Present if there are any. They are all kept, and the index refuses new ones. */
  duplicates?: Duplicates[]
  /**
   * Where the damaged files now are, as they were, relative to the store's directory. If keys were deleted because their
   * newest records were lost, a further partition has their older values.
   */
  setAside: string[]
}
