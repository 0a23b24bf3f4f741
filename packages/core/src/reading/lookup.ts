import { type HashSecret, Key, type RecordView } from '@firkin/record'
import { IndexEntry, type Location } from '@firkin/runs'
import type { Entry, Stats } from '../api/index.js'
import type { Perspective, Present, Recency } from '../directory/index.js'
import type { StoredKey } from '../keys/index.js'
import type { Records } from '../partitions/index.js'
import { entryOf, type ValueCodec } from '../values/index.js'

interface Parts {
  present: Present
  recency: Pick<Recency, 'note'>
  state: { readonly maxBytes: number }
  records: Records
  values: ValueCodec
  operations: Stats['operations']
  secret: HashSecret
}

/**
 * Reads one key: it asks the key directory, then the cache or the file, and decodes the value. Without a view, it
 * reads the present.
 */
export class Lookup {
  /** The last key that was looked up. */
  readonly key: Key
  private readonly found = new IndexEntry()

  constructor(private readonly parts: Parts) {
    this.key = new Key(parts.secret)
  }

  /** The key's entry in the index, if the key is present. The result is reused by the next call. */
  locate(keyInput: StoredKey, view: Perspective = this.parts.present): IndexEntry | undefined {
    return view.locate(this.key.load(keyInput), this.found) ? this.found : undefined
  }

  /** As `locate`, for a read of the value. In a store with `maxBytes`, that marks the key as recently used. */
  use(keyInput: StoredKey, view?: Perspective): Location | undefined {
    const { state, recency } = this.parts
    const location = this.locate(keyInput, view)
    if (state.maxBytes !== Infinity && location) recency.note(this.key.hash)
    return location
  }

  /** The key's version, or 0 if it is absent. */
  versionOf(key: StoredKey, view?: Perspective): number {
    if (view) return this.locate(key, view)?.version ?? 0
    return this.parts.present.has(this.key.load(key), this.found) ? this.found.version : 0
  }

  value(key: StoredKey, view?: Perspective): unknown {
    const { records, values, operations } = this.parts
    const location = this.use(key, view)
    operations.gets++
    return location && values.decode(records.read(location, this.key))
  }

  /** The key's current record, for a write that starts from it. The result is reused by the next read. */
  recordOf(key: Key): RecordView | undefined {
    const { present, records } = this.parts
    return present.locate(key, this.found) ? records.read(this.found, key) : undefined
  }

  entry(key: StoredKey, view?: Perspective): Entry | undefined {
    const { records, values, operations } = this.parts
    const location = this.use(key, view)
    operations.gets++
    return location && entryOf(records.read(location, this.key), values)
  }
}
