import { type HashSecret, Key, RecordCursor, RecordType, type RecordView, Step } from '@firkin/record'
import type { AnyKey } from '../api/index.js'
import { type KeyDirectory, Location, Place } from '../directory/index.js'
import type { KeyDecoder } from '../keys/index.js'
import type { Partition, PartitionSet } from '../partitions/index.js'
import { type Job, LeasedIterator, type Turns } from '../runtime/index.js'
import type { ValueCodec } from '../values/index.js'
import { LogReader, type PartitionRun } from './log-reader.js'
import type { View } from './view.js'

type Item = [AnyKey, unknown]

interface Parts {
  directory: KeyDirectory
  partitions: PartitionSet
  identity: { salt: number; secret: HashSecret }
  values: ValueCodec
  turns: Turns
  requireOpen: () => void
}

/** Reads the partitions through, and yields each record that is its key's in a view. */
export class Scans {
  constructor(private readonly parts: Parts) {}

  /** Takes the view over. It must be new, and `written` tells when the files have all that it shows. */
  scan(view: View, written: Promise<void> | undefined, keys: KeyDecoder): AsyncIterableIterator<Item> {
    const partitions = this.parts.partitions.asAppended().map(({ partition }) => partition)
    const releaseFiles = this.parts.partitions.hold(partitions)
    return new LeasedIterator(this.read(view, partitions, keys, written), () => {
      releaseFiles()
      view.release()
    })
  }

  private async *read(
    view: View,
    partitions: Partition[],
    keys: KeyDecoder,
    written?: Promise<void>,
  ): AsyncGenerator<Item, void> {
    const { directory, identity, values, turns, requireOpen } = this.parts
    await (written ?? turns.share())
    view.requireSound()
    const reader = new LogReader(partitions, identity.salt, 0, view.version)
    const key = new Key(identity.secret)
    const location = new Location()
    const isVisible = ({ type, block, keyStart, keySize, version }: RecordView): boolean => {
      if (type !== RecordType.Put) return false
      const shard = directory.shardFor(key.loadFrom(block, keyStart, keySize))
      return view.locate(shard, shard.find(key), location) && location.version === version
    }
    for (let count = 1; ; count++) {
      requireOpen()
      const record = reader.poll()
      if (record) {
        if (isVisible(record)) {
          yield [keys.decode(record.block.bytes, record.keyStart, record.keySize), values.decode(record)]
        }
        if (count % 64 === 0 && turns.overdue) await turns.next()
      } else if (reader.step === Step.Fault) {
        await this.passDamage(reader.run)
      } else if (!(await reader.refill())) {
        return
      }
    }
  }

  /** Damage stops a scan only if a live record is in it. */
  private async passDamage({ partition, cursor }: PartitionRun): Promise<void> {
    const { directory, identity, turns, requireOpen } = this.parts
    const probe = new RecordCursor(partition, identity.salt, cursor.offset, partition.size)
    probe.skipFault()
    await probe.nextAsync()
    const search = hasLiveRecord(directory, partition, cursor.offset, probe.offset)
    const isNeeded = await turns.inSlices(search, requireOpen)
    // The postings of a partition that was merged meanwhile have moved, and no longer tell.
    if (isNeeded || partition.retired) throw cursor.damage()
    cursor.skipFault()
  }
}

function* hasLiveRecord(
  directory: KeyDirectory,
  { id }: Partition,
  start: number,
  end: number,
): Job<boolean> {
  let found = false
  for (let index = 0; index < directory.shards.length; index++) {
    directory.shardAt(index).visitPlaces((words, place) => {
      const offset = words[place + Place.Offset]
      found ||= words[place + Place.Partition] === id && offset >= start && offset < end
    })
    yield
  }
  return found
}
