import { corrupt } from '@firkin/base'
import type { File, Folder } from '@firkin/files'
import { SHARD_COUNT } from '@firkin/record'
import { Census, type KeyDirectory, PastPostings, type Recency, type Shard } from '../directory/index.js'
import { sum, type Turns } from '../runtime/index.js'
import { randomId } from '../time/index.js'
import { INDEX_KINDS, indexFileName, IndexFileReader, IndexFileWriter, type IndexKind } from './index-file.js'
import type { IndexDescriptor } from './manifest.js'

interface Parts {
  folder: Folder
  directory: KeyDirectory
  recency: Recency
  turns: Turns
  /** Brings the directory up to the log, and returns the version that it then reflects. */
  stamp: () => number
}

/**
 * Writes the key directory out while writes go on. Each shard is copied in one go and stamped with the version that
 * it reflects, so the files are as of no one moment; replay makes up the difference shard by shard.
 */
export async function saveIndex(
  { folder, directory, recency, turns, stamp }: Parts,
  generation: number,
): Promise<IndexDescriptor> {
  const token = randomId()
  const census = new Census()
  const writers = INDEX_KINDS.map((kind) => new IndexFileWriter(folder, kind, generation, token))
  const [hashtable, keys, history, reads] = writers
  try {
    for (let index = 0; index < SHARD_COUNT; index++) {
      const version = stamp()
      const shard = directory.shardAt(index)
      const { image } = shard
      census.add(shard)
      hashtable.add(index, image.hashtable, version)
      keys.add(index, image.keys, version)
      history.add(index, image.history, version)
      reads.add(index, recency.imageOf(shard), version)
      for (const writer of writers) if (writer.isFull) await writer.write()
      if (turns.overdue) await turns.next()
    }
    const used = [hashtable, keys, ...[history, reads].filter(({ isEmpty }) => !isEmpty)]
    for (const writer of used) await writer.finish()
    return {
      generation,
      token,
      keys: census.keys,
      bytes: sum(used, (writer) => writer.size),
      hasHistory: !history.isEmpty,
      ...(!reads.isEmpty && { hasRecency: true }),
      live: Array.from(census.live.values(), ({ id, entries, bytes }) => [id, entries, bytes]),
    }
  } finally {
    for (const writer of writers) writer.close()
  }
}

/** A checkpoint's files, open, with their headers checked. Throws if one is missing or damaged. */
export class SavedIndex {
  private readonly files: File[] = []
  private readonly hashtable: IndexFileReader
  private readonly keys: IndexFileReader
  private readonly history: IndexFileReader | undefined
  private readonly recency: IndexFileReader | undefined

  constructor(
    private readonly folder: Folder,
    readonly descriptor: IndexDescriptor,
  ) {
    try {
      this.hashtable = this.open('hashtable')
      this.keys = this.open('keys')
      this.history = descriptor.hasHistory ? this.open('history') : undefined
      this.recency = descriptor.hasRecency ? this.open('recency') : undefined
    } catch (error) {
      void this.close()
      throw error
    }
  }

  bytesOf(shard: number): number {
    return 4 * sum([this.hashtable, this.keys, this.history], (reader) => reader?.wordsOf(shard) ?? 0)
  }

  /** Fills an empty shard. After a throw, the shard is of no use. */
  load(shard: Shard): Shard {
    const { index } = shard
    shard.stamp = this.keys.stampOf(index)
    if (this.keys.wordsOf(index) === 0) return shard
    shard.postings.load(this.keys.wordsOf(index), (image) => this.keys.read(index, image))
    if (this.history) shard.past = new PastPostings(this.history.read(index))
    shard.load(this.hashtable.read(index))
    return shard
  }

  /** For `Recency.restore`. */
  recencyOf(shard: number): Int32Array | undefined {
    return this.recency?.read(shard)
  }

  async close(): Promise<void> {
    await Promise.all(this.files.map((file) => file.closeAsync()))
  }

  private open(kind: IndexKind): IndexFileReader {
    const name = indexFileName(kind, this.descriptor.generation)
    const file = this.folder.openIfExists(name)
    if (!file) throw corrupt(this.folder.pathOf(name), 0, 'is missing')
    this.files.push(file)
    return new IndexFileReader(file, kind, this.descriptor.token)
  }
}
