import { hasCode } from '@firkin/base'
import type { KeyInput, Store } from '@firkin/core'
import { Load } from '@firkin/core/internal'
import crc32 from 'crc-32'
import { badLine, Failure } from '../failure.js'
import { subOf, type SubOptions } from '../sub-store.js'
import { entryMaker, type ImportedEntry } from './keys.js'
import type { Request, Row } from './rows.js'

const FILTER_BYTES = 16 * 1024 * 1024

export interface Tally {
  /** Rows written, repeats included. */
  stored: number
  /** Rows that replaced an earlier row of the same input. */
  repeated: number
  /** Rows that replaced what the store had before. */
  replaced: number
  /** Rows left out because their deadline has passed. */
  expired: number
}

/**
 * Writes rows in order and counts them. To keep its memory bounded it remembers no keys: a key repeats if its version is
 * newer than the start of the import. A service may be writing too, so a Bloom filter confirms that the import wrote it.
 */
export class Importer {
  readonly tally: Tally = { stored: 0, repeated: 0, replaced: 0, expired: 0 }
  private readonly entryOf: (row: Row) => ImportedEntry
  private readonly filter = new Uint8Array(FILTER_BYTES)
  private opened: { store: Store; load: Load; firstVersion: number } | undefined

  constructor(
    private readonly openStore: () => Promise<Store>,
    private readonly request: Request & SubOptions,
  ) {
    this.entryOf = entryMaker(request)
  }

  /** Opening is put off until there is a good row, so that a mistyped command leaves no empty store behind. */
  async open(): Promise<void> {
    if (this.opened) return
    const store = await this.openStore()
    this.opened = {
      store,
      load: new Load(store, subOf(store, this.request)),
      firstVersion: store.version + 1,
    }
  }

  /** Stops at the first bad row. Those before it are written, and counted, by the time that this settles. */
  async write(rows: Row[]): Promise<void> {
    const writes: Promise<void>[] = []
    try {
      for (const row of rows) {
        const entry = onLine(row.line, () => this.entryOf(row))
        if (!this.opened) await this.open()
        if (entry.expiresAt !== undefined && entry.expiresAt <= Date.now()) this.tally.expired++
        else writes.push(onLine(row.line, () => this.put(entry, row.line)))
      }
    } catch (error) {
      await Promise.allSettled(writes)
      throw error
    }
    await Promise.all(writes)
  }

  /** Resolves once the rows are on the disk. They are written without a sync, which would slow each chunk. */
  async close(): Promise<void> {
    const store = this.opened?.store
    try {
      await store?.sync()
    } finally {
      await store?.close()
    }
  }

  private put({ key, value, expiresAt }: ImportedEntry, line: number): Promise<void> {
    const { load, firstVersion } = this.opened!
    const { replace, numberRows } = this.request
    const version = load.versionOf(key)
    const isRepeat = this.addToFilter(key) && version >= firstVersion
    if (numberRows && version > 0 && !replace) {
      throw new Failure(
        "The store has a key with this row's number. Import into another --sub, or use --replace.",
      )
    }
    if (isRepeat && !replace) {
      throw new Failure(
        'An earlier row has the same key. To keep every row, give --key several fields, or use --number-rows. ' +
          'To keep the last, use --replace.',
      )
    }
    return load.put(key, value, expiresAt).then(
      () => {
        this.tally.stored++
        if (version > 0) this.tally[isRepeat ? 'repeated' : 'replaced']++
      },
      // On a guest, it is the owner who finds that a row breaks a unique index.
      (error: unknown) => {
        throw withLine(line, error)
      },
    )
  }

  /** Returns whether the key may have been added before. */
  private addToFilter(key: KeyInput): boolean {
    const hash = typeof key === 'string' ? crc32.str(key) : crc32.buf(key)
    const [index, bit] = [(hash >>> 3) % FILTER_BYTES, 1 << (hash & 7)]
    const wasSet = (this.filter[index] & bit) !== 0
    this.filter[index] |= bit
    return wasSet
  }
}

function onLine<T>(line: number, work: () => T): T {
  try {
    return work()
  } catch (error) {
    throw withLine(line, error)
  }
}

/** Adds the line to a refusal of the row. */
function withLine(line: number, error: unknown): unknown {
  // The stack ran out.
  if (error instanceof RangeError) return badLine(line, 'The row is nested too deeply to store.')
  if (hasCode(error, 'FIRKIN_CONFLICT')) return badLine(line, error.message, error.code)
  const isRefusal =
    error instanceof Failure ||
    hasCode(error, 'FIRKIN_INVALID_ARGUMENT', 'FIRKIN_KEY_TOO_LARGE', 'FIRKIN_VALUE_TOO_LARGE')
  return isRefusal ? badLine(line, error.message) : error
}
