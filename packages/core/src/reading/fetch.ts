import { Block, describe, invalidArgument } from '@firkin/record'
import { Location } from '../directory/location.js'
import type { Contents } from '../engines/contents.js'
import type { Partition } from '../partitions/partition.js'
import type { KeyBytes } from '../partitions/records.js'
import { greatest } from '../runtime/totals.js'
import { decodeValue } from '../values/value-codec.js'
import { locate } from './lookup.js'

/** Enough to keep the thread pool's disk reads going, and few enough to leave it room for a sync. */
const READS_AT_ONCE = 4

/** One value to read. Afterwards it has a `value`, or else a `failure`. */
export class Fetch {
  readonly key: Buffer
  readonly location: Location
  readonly partition: Partition
  value: unknown = undefined
  failure: Error | undefined = undefined

  constructor(contents: Contents, location: Location, key: KeyBytes) {
    this.location = new Location().assign(location)
    this.partition = contents.partitions.get(location.partition)
    this.key = key.block.copy(0, key.size)
  }

  result(): unknown {
    if (this.failure) throw this.failure
    return this.value
  }
}

/** Reads values without holding up the event loop. Must be called in the turn that located them. */
export async function fetchAll(contents: Contents, fetches: Fetch[]): Promise<void> {
  const { records, context } = contents
  const release = contents.hold([...new Set(fetches.map((fetch) => fetch.partition))])
  let next = 0
  const longest = greatest(fetches, ({ key }) => key.length)
  const work = async (): Promise<void> => {
    const key = { block: new Block(Buffer.allocUnsafe(longest)), size: 0 }
    for (let sinceRest = 1; next < fetches.length; sinceRest++) {
      const fetch = fetches[next++]
      try {
        key.block.bytes.set(fetch.key)
        key.size = fetch.key.length
        const record = records.readFromMemory(fetch.partition, fetch.location, key)
        fetch.value = record
          ? decodeValue(record)
          : await records.readAsync(fetch.partition, fetch.location, key, decodeValue)
      } catch (error) {
        fetch.failure = error as Error
      }
      if ((sinceRest % 64 === 0 || fetch.location.size > 4096) && context.turns.overdue)
        await context.turns.next()
    }
  }
  await Promise.all(Array.from({ length: Math.min(READS_AT_ONCE, fetches.length) }, work))
  release()
  if (context.turns.overdue) await context.turns.next()
}

export async function readMany(contents: Contents, keys: unknown): Promise<unknown[]> {
  if (!Array.isArray(keys)) throw invalidArgument(`getMany needs an array of keys, not ${describe(keys)}.`)
  // The reads outlast this turn, so they must not rest on a write that may yet be undone.
  contents.flush()
  const fetches = Array.from(keys, (key: unknown) => {
    const location = locate(contents, key)
    return location && new Fetch(contents, location, contents.key)
  })
  contents.context.operations.gets += keys.length
  await fetchAll(
    contents,
    fetches.filter((fetch) => fetch !== undefined),
  )
  return fetches.map((fetch) => fetch?.result())
}
