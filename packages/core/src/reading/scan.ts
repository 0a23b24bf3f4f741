import { RecordCursor, RecordType, type RecordView, Step } from '@firkin/record'
import type { KeyOutput } from '../api/types.js'
import { Location, Place } from '../directory/location.js'
import type { Contents } from '../engines/contents.js'
import type { Partition } from '../partitions/partition.js'
import { LeasedIterator } from '../runtime/lease.js'
import type { Job } from '../runtime/turns.js'
import { decodeValue } from '../values/value-codec.js'
import { LogReader, type PartitionRun } from './log-reader.js'
import { decodeKey } from './lookup.js'
import { View } from './view.js'

type Item = [KeyOutput, unknown]

/** Reads the partitions through, and yields each record that is its key's as of the call. */
export function scan(contents: Contents): AsyncIterableIterator<Item> {
  const view = new View(contents)
  const partitions = contents.partitions.list()
  const releaseFiles = contents.hold(partitions)
  return new LeasedIterator(read(view, partitions), () => {
    releaseFiles()
    view.release()
  })
}

async function* read(view: View, partitions: Partition[]): AsyncGenerator<Item, void> {
  const { contents } = view
  const { requireOpen, turns } = contents.context
  const reader = new LogReader(partitions, contents.identity.salt, 0, view.version)
  const location = new Location()
  for (let count = 1; ; count++) {
    requireOpen()
    const record = reader.poll()
    if (record) {
      if (isVisible(view, record, location)) {
        yield [decodeKey(contents, record.block.bytes, record.keyStart, record.keySize), decodeValue(record)]
      }
      if (count % 64 === 0 && turns.overdue) await turns.next()
    } else if (reader.step === Step.Fault) {
      await passDamage(contents, reader.run)
    } else if (!(await reader.refill())) {
      return
    }
  }
}

function isVisible(view: View, record: RecordView, location: Location): boolean {
  if (record.type !== RecordType.Put) return false
  const { contents } = view
  const key = contents.key.loadFrom(record.block, record.keyStart, record.keySize)
  const shard = contents.directory.shardFor(key)
  return view.locate(shard, shard.find(key), location) && location.version === record.version
}

/** Damage stops a scan only if a live record is in it. */
async function passDamage(contents: Contents, { partition, cursor }: PartitionRun): Promise<void> {
  const { turns, requireOpen } = contents.context
  const probe = new RecordCursor(partition, contents.identity.salt, cursor.offset, partition.size)
  probe.skipFault()
  await probe.nextAsync()
  const isNeeded = await turns.inSlices(
    hasLiveRecord(contents, partition, cursor.offset, probe.offset),
    requireOpen,
  )
  // The postings of a partition that was merged meanwhile have moved, and no longer tell.
  if (isNeeded || partition.retired) throw cursor.damage()
  cursor.skipFault()
}

function* hasLiveRecord(
  { directory }: Contents,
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
