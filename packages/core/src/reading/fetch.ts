import { Block } from '@firkin/base'
import type { Location } from '@firkin/runs'
import type { Stats } from '../api/index.js'
import type { StoredKey } from '../keys/index.js'
import type { KeyBytes, Partition, PartitionSet, Records } from '../partitions/index.js'
import { greatest, type Turns } from '../runtime/index.js'
import type { ValueCodec } from '../values/index.js'
import type { Lookup } from './lookup.js'

/** Enough to keep the thread pool's disk reads going, and few enough to leave it room for a sync. */
const READS_AT_ONCE = 4

/** One value to read. Afterwards it has a `value`, or else a `failure`. */
export class Fetch {
  value: unknown = undefined
  failure: Error | undefined = undefined

  constructor(
    readonly key: Buffer,
    readonly location: Location,
    readonly partition: Partition,
  ) {}

  result(): unknown {
    if (this.failure) throw this.failure
    return this.value
  }
}

interface Parts {
  lookup: Lookup
  records: Records
  values: ValueCodec
  partitions: PartitionSet
  turns: Turns
  operations: Stats['operations']
}

/** Reads values without holding up the event loop. */
export class Fetcher {
  constructor(private readonly parts: Parts) {}

  /**
   * Prepares the read of one value. A record that is not written yet is read at once, since it may be undone before
   * `fetchAll` gets to it.
   */
  plan(location: Location, key: KeyBytes): Fetch {
    const { partitions, records, values } = this.parts
    const { offset, size, version } = location
    const partition = partitions.get(location.partition)
    const fetch = new Fetch(
      key.block.copy(0, key.size),
      { partition: location.partition, offset, size, version },
      partition,
    )
    if (offset >= partition.size) fetch.value = values.decode(records.read(location, key))
    return fetch
  }

  /**
   * Reads the values. Call it in the turn that planned them. With `areMany`, their neighbours on the disk will be
   * wanted too.
   */
  async fetchAll(fetches: Fetch[], areMany = false): Promise<void> {
    const { partitions, records, values, turns } = this.parts
    const release = partitions.hold(new Set(fetches.map((fetch) => fetch.partition)))
    let next = 0
    const longest = greatest(fetches, ({ key }) => key.length)
    const work = async (): Promise<void> => {
      const key = { block: new Block(Buffer.allocUnsafe(longest)), size: 0 }
      for (let sinceRest = 1; next < fetches.length; sinceRest++) {
        const fetch = fetches[next++]
        if (fetch.value !== undefined) continue
        try {
          key.block.bytes.set(fetch.key)
          key.size = fetch.key.length
          const record = records.readFromMemory(fetch.partition, fetch.location, key)
          fetch.value = record
            ? values.decode(record)
            : await records.readAsync(fetch.partition, fetch.location, key, areMany, (read) =>
                values.decode(read),
              )
        } catch (error) {
          fetch.failure = error as Error
        }
        if ((sinceRest % 64 === 0 || fetch.location.size > 4096) && turns.overdue) await turns.next()
      }
    }
    await Promise.all(Array.from({ length: Math.min(READS_AT_ONCE, fetches.length) }, work))
    release()
    if (turns.overdue) await turns.next()
  }

  async getMany(keys: StoredKey[]): Promise<unknown[]> {
    const { lookup, operations } = this.parts
    const fetches = keys.map((key) => {
      const location = lookup.use(key)
      return location && this.plan(location, lookup.key)
    })
    operations.gets += keys.length
    await this.fetchAll(fetches.filter((fetch) => fetch !== undefined))
    return fetches.map((fetch) => fetch?.result())
  }
}
