import type { Store } from '@firkin/core'
import { Load } from '@firkin/core/internal'
import { hasCode } from '@firkin/record'
import { subOf } from '../access.js'
import { badLine, Failure } from '../failure.js'
import type { SubOptions } from '../syntax.js'
import { showCount, showKey } from '../terminal/text.js'
import type { ImportedEntry } from './keys.js'
import type { Row } from './rows.js'

export interface Tally {
  /** Rows written, repeats included. */
  stored: number
  /** Rows whose key an earlier row had. */
  repeated: number
  /** Keys that the store had before. */
  replaced: number
  /** Rows left out because their deadline has passed. */
  expired: number
}

/** Writes rows in order and counts them. It remembers no keys: a key's version tells whether this import wrote it. */
export class Importer {
  readonly tally: Tally = { stored: 0, repeated: 0, replaced: 0, expired: 0 }
  private opened: { store: Store; load: Load; firstVersion: number } | undefined
  private firstRepeat = ''
  private paddedKeys = 0

  constructor(
    private readonly openStore: () => Promise<Store>,
    private readonly entryOf: (row: Row) => ImportedEntry,
    private readonly target: SubOptions,
  ) {}

  get notes(): string[] {
    const { tally, firstRepeat, paddedKeys } = this
    return [
      ...(tally.repeated
        ? [
            `The last row with a key is the one kept. The first repeat is ${firstRepeat}. To keep every row, give --key several fields, or use --number-rows.`,
          ]
        : []),
      ...(paddedKeys ? [`Kept the spaces around ${showCount(paddedKeys, 'key')}.`] : []),
    ]
  }

  /** Put off until there is a good row, so that a mistyped command leaves no empty store behind. */
  async open(): Promise<void> {
    if (this.opened) return
    const store = await this.openStore()
    this.opened = { store, load: new Load(store, subOf(store, this.target)), firstVersion: store.version + 1 }
  }

  /** Stops at the first bad row. Those before it are written, and counted, by the time that this settles. */
  async write(rows: Row[]): Promise<void> {
    const writes: Promise<unknown>[] = []
    let line = 0
    try {
      for (const row of rows) {
        line = row.line
        const entry = this.entryOf(row)
        if (!this.opened) await this.open()
        if (entry.expiresAt !== undefined && entry.expiresAt <= Date.now()) this.tally.expired++
        else writes.push(this.put(entry, line))
      }
    } catch (error) {
      await Promise.allSettled(writes)
      // The stack ran out.
      if (error instanceof RangeError) throw badLine(line, 'The row is nested too deeply to store.')
      throw isRefusal(error) ? badLine(line, error.message) : error
    }
    await Promise.all(writes)
  }

  async close(): Promise<void> {
    await this.opened?.store.close()
  }

  private put({ key, value, expiresAt }: ImportedEntry, line: number): Promise<void> {
    const { load, firstVersion } = this.opened!
    const { tally } = this
    const previous = load.versionOf(key)
    return load.put(key, value, expiresAt).then(() => {
      tally.stored++
      if (typeof key === 'string' && key !== key.trim()) this.paddedKeys++
      if (previous >= firstVersion) {
        tally.repeated++
        this.firstRepeat ||= `${showKey(typeof key === 'string' ? key : Buffer.from(key))} on line ${line}`
      } else if (previous > 0) tally.replaced++
    })
  }
}

function isRefusal(error: unknown): error is Error {
  return (
    error instanceof Failure ||
    hasCode(error, 'FIRKIN_INVALID_ARGUMENT', 'FIRKIN_KEY_TOO_LARGE', 'FIRKIN_VALUE_TOO_LARGE')
  )
}
