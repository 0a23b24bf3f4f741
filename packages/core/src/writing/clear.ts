import { Location } from '../directory/location.js'
import type { Contents } from '../engines/contents.js'
import { RangeCursor } from '../order/range-cursor.js'
import { View } from '../reading/view.js'
import { Batch, Staged } from './staged.js'
import type { Writes } from './writes.js'

const KEYS_A_BATCH = 256

/** Deletes what the range holds now. A key that is written again meanwhile keeps its new value. */
export async function clearRange(contents: Contents, writes: Writes, range: unknown): Promise<void> {
  const { turns } = contents.context
  const cursor = new RangeCursor(contents.directory, range)
  const view = new View(contents)
  try {
    const order = await turns.inSlices(contents.ordering.build())
    const location = new Location()
    let written: Promise<void> = Promise.resolve()
    for (let left = cursor.limit; left > 0;) {
      contents.directory.catchUp()
      const batch = new Batch(contents.expiry.now().time)
      for (let visits = 0; visits < KEYS_A_BATCH && left > 0; visits++) {
        if (!cursor.next(order)) left = 0
        if (left === 0 || !view.locate(cursor.shard, cursor.posting, location)) continue
        left--
        cursor.shard.postings.read(cursor.posting, location)
        if (location.version <= view.version)
          batch.add(new Staged(), cursor.shard.postings.loadKey(cursor.posting, contents.key))
      }
      // One batch is left in flight, so that a synced store gathers the next while the disk works.
      const before = written
      written = writes.commit(batch, undefined, false)
      written.catch(() => {})
      await before
      if (turns.overdue) await turns.next()
    }
    await written
  } finally {
    view.release()
  }
}
