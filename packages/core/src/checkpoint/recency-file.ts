/** The file in which a cache keeps the times of its reads, so that it still knows its popular keys after a restart. */
import { Block } from '@firkin/base'
import type { Folder } from '@firkin/files'
import { openIndexFile, PAYLOAD_BYTES, SectorWriter } from '@firkin/runs'
import type { Recency } from '../directory/index.js'
import type { Job, Turns } from '../runtime/index.js'
import { payloadsOf, recencyFileOf, type StoredRecency } from './saved-index.js'

export async function saveRecency(
  folder: Folder,
  recency: Recency,
  id: number,
  token: number,
  turns: Turns,
): Promise<StoredRecency> {
  const stored = { id, token, bytes: 0 }
  await folder.fill(recencyFileOf(stored).name, async (file) => {
    const out = new SectorWriter(file, token)
    let rest = Buffer.alloc(0)
    for (const part of recency.save()) {
      const bytes = Buffer.concat([rest, part])
      rest = bytes.subarray(bytes.length - (bytes.length % PAYLOAD_BYTES))
      out.add(new Block(bytes), bytes.length - rest.length)
      stored.bytes += part.length
      await turns.share()
    }
    out.add(new Block(rest), rest.length)
    out.flush()
  })
  return stored
}

export function* loadRecency(folder: Folder, recency: Recency, stored: StoredRecency): Job {
  const contents = Buffer.allocUnsafe(stored.bytes + PAYLOAD_BYTES)
  // If the file is of no use, the next save replaces it.
  recency.changed = true
  const file = openIndexFile(folder, recencyFileOf(stored).name)
  try {
    let at = 0
    for (const payload of payloadsOf(file, recencyFileOf(stored)))
      yield void (at += payload.copy(contents, at))
  } finally {
    file.close()
  }
  recency.changed = false
  yield* recency.restore(contents.subarray(0, stored.bytes))
}
