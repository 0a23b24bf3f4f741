/** Checks that the secondary indexes list exactly the values that a store has. */
import { Key } from '@firkin/record'
import { Space } from '@firkin/runs'
import { MANIFEST } from '../checkpoint/index.js'
import { Advance } from '../directory/index.js'
import { type Context, ReaderEngine } from '../engines/index.js'
import { idOf, nameIndex, rangeOfIds } from '../indexes/index.js'
import type { Problem } from './reports.js'

const ENTRIES_A_STEP = 512

/**
 * Each index has a balance. The hashes of the entries that the values call for are added to it, and those of the stored
 * entries are taken off. So neither needs to be sorted or kept in memory.
 */
export async function checkEntries(context: Context): Promise<Problem[]> {
  const engine = await ReaderEngine.open(context)
  const { catalogs, identity, partitions, scans, values } = engine.contents
  const view = engine.contents.freeze()
  try {
    const catalog = catalogs.current
    const key = new Key(identity.secret)
    const balances = new Map<number, number>()
    const count = ({ block, hash }: Key, sign: number): void =>
      void balances.set(idOf(block), ((balances.get(idOf(block)) ?? 0) + sign * hash) | 0)

    // The callback returns nothing to yield, so one step goes through the whole store.
    await scans
      .sift(view, partitions.list(), (record, isShown) => {
        if (isShown)
          for (const entry of catalog.entriesOf(record, values).records) count(key.loadLatin1(entry.key), 1)
      })
      .next()
    const cursor = view.cursor(rangeOfIds(1, catalog.stored.nextId), Space.Secondary)
    for (let advance, step = 1; (advance = cursor.next(ENTRIES_A_STEP)) !== Advance.Ended; step++) {
      if (advance === Advance.Found) count(key.loadFrom(cursor.block, 0, cursor.size), -1)
      if (advance === Advance.Paused || step % ENTRIES_A_STEP === 0) await context.turns.share()
    }
    return catalog.stored.indexes
      .filter(({ id, build }) => !build && balances.get(id))
      .map((definition) => ({
        file: MANIFEST,
        offset: 0,
        message:
          `The ${nameIndex(definition)}${definition.prefix && ` of ${definition.prefix}`} does not match the values. ` +
          'No data is lost: delete the index, and create it again.',
      }))
  } finally {
    view.release()
    await engine.close()
  }
}
