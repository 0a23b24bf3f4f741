import { isUtf8 } from 'node:buffer'
import { Block, HEADER_BYTES, RecordView } from '@firkin/record'
import { Location } from '../directory/location.js'
import { NO_POSTING } from '../directory/postings.js'
import type { Shard } from '../directory/shard.js'
import type { Lookup } from '../reading/lookup.js'
import { type Damage, nameOf, type Surveyed } from './inventory.js'
import type { Loss } from './reports.js'

interface LostRecord {
  offset: number
  size: number
  key: Buffer
  version: number
}

/** Works out which keys a store's damage has cost. */
export class Losses {
  /** How many records `addShapeless` has been given. */
  shapeless = 0
  private readonly stretches: {
    partition: Surveyed
    damage: Damage
    records: Map<number, LostRecord>
    isControl: boolean
  }[]

  /** Reads what it needs of the damaged files now, so they can be removed afterwards. */
  constructor(partitions: Surveyed[]) {
    this.stretches = partitions.flatMap((partition) =>
      partition.damage
        .filter((damage) => damage.offset > 0 || partition.isMissing)
        .map((damage) => ({ partition, damage, ...guessRecords(partition, damage) })),
    )
  }

  get isEmpty(): boolean {
    return this.stretches.every(({ isControl }) => isControl)
  }

  /** For a sound document that cannot be read, because every definition of one of its shapes is damaged. */
  addShapeless(partition: Surveyed, record: RecordView): void {
    const { offset, size, version } = record
    const records = new Map([[offset, { offset, size, key: record.copyKey(), version }]])
    this.stretches.push({
      partition,
      damage: { offset, size, finding: 'has lost a shape' },
      records,
      isControl: false,
    })
    this.shapeless++
  }

  /** The old index is better evidence than the damaged bytes. */
  readonly consult = ({ postings }: Shard): void => {
    const location = new Location()
    for (let posting = postings.next(NO_POSTING); posting !== NO_POSTING; posting = postings.next(posting)) {
      postings.read(posting, location)
      const { offset, size, version } = location
      for (const stretch of this.stretches) {
        const { partition, damage } = stretch
        const isWithin =
          partition.isMissing || (offset >= damage.offset && offset < damage.offset + damage.size)
        if (partition.source.id !== location.partition || !isWithin) continue
        const key = postings.block.copy(postings.keyStartOf(posting), postings.keySizeOf(posting))
        stretch.records.set(offset, { offset, size, key, version })
        stretch.isControl = false
      }
    }
  }

  /** `repaired` is the store without them. */
  report(repaired: Lookup): Loss[] {
    return this.stretches.flatMap(({ partition, damage, records, isControl }): Loss[] => {
      const file = nameOf(partition)
      const known = [...records.values()]
        // A partition that an old manifest misses may have been merged into one that is there.
        .filter(({ key, version }) => repaired.versionOf(key) !== version)
        .sort((a, b) => a.offset - b.offset)
        .map(({ offset, size, key, version }) => {
          const current = repaired.versionOf(key)
          return {
            file,
            offset,
            size,
            key: isUtf8(key) ? key.toString() : Buffer.from(key),
            olderValueShows: current > 0 && current < version,
          }
        })
      const isExplained =
        isControl || (known.length > 0 && known.reduce((total, { size }) => total + size, 0) === damage.size)
      return isExplained ? known : [{ file, offset: damage.offset, size: damage.size }, ...known]
    })
  }
}

/** Takes the damaged records' headers at their word, if their sizes add up to the stretch exactly. */
function guessRecords(
  { source, isMissing }: Surveyed,
  damage: Damage,
): { records: Map<number, LostRecord>; isControl: boolean } {
  const records = new Map<number, LostRecord>()
  const record = new RecordView()
  const end = damage.offset + damage.size
  let offset = damage.offset
  for (; !isMissing && offset < end; offset += record.size) {
    const header = source.file.readBytes(offset, HEADER_BYTES)
    if (header.length < HEADER_BYTES || !record.readHeader(new Block(header), 0)) break
    if (record.isKnown && !record.isData && record.keySize === 0) continue
    const key = source.file.readBytes(offset + record.keyStart, record.keySize)
    records.set(offset, { offset, size: record.size, key, version: record.version })
  }
  if (offset !== end || isMissing) records.clear()
  return { records, isControl: offset === end && !isMissing && records.size === 0 }
}
