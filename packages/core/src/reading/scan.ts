import {
  addOffset,
  countOffsets,
  emptyOffsetSet,
  hasOffset,
  hasOffsetBetween,
  type OffsetSet,
} from '@firkin/merge-worker'
import { RecordCursor, type RecordView, Step } from '@firkin/record'
import type { AnyKey } from '../api/index.js'
import { Advance, ALL_KEYS, type View } from '../directory/index.js'
import type { KeyDecoder } from '../keys/index.js'
import type { Partition, PartitionSet } from '../partitions/index.js'
import { type Job, ReleasingIterator, type Turns } from '../runtime/index.js'
import type { ValueCodec } from '../values/index.js'
import { LogReader, type PartitionInput } from './log-reader.js'

type Item = [AnyKey, unknown]

/** Partitions are scanned in groups of about this size, each after a walk through the index that finds its live records. */
const GROUP_BYTES = 2 * 2 ** 30
const KEYS_A_STEP = 512

interface Parts {
  partitions: PartitionSet
  salt: number
  values: ValueCodec
  turns: Turns
  requireOpen: () => void
}

/** Reads the partitions sequentially, and yields each record that is current in a view. */
export class Scans {
  constructor(private readonly parts: Parts) {}

  /**
   * The iterator releases the view. The view must have been taken in this turn, so that it matches the list of
   * partitions. `written` resolves once all its records are in the files.
   */
  scan(view: View, written: Promise<void> | undefined, keys: KeyDecoder): AsyncIterableIterator<Item> {
    const partitions = this.parts.partitions.asAppended().map(({ partition }) => partition)
    const { values } = this.parts
    const take = (record: RecordView, isShown: boolean): Item | undefined =>
      isShown
        ? [keys.decode(record.block.bytes, record.keyStart, record.keySize), values.decode(record)]
        : undefined
    return new ReleasingIterator(this.sift(view, partitions, take, written), () => view.release())
  }

  /**
   * Gives `take` each record up to the view's version, and yields what that returns, unless it is `undefined`. `isShown`
   * says whether the record is current in the view. `unread` must list the partitions that the store had when the view
   * was taken, and is emptied.
   */
  async *sift<T>(
    view: View,
    unread: Partition[],
    take: (record: RecordView, isShown: boolean) => T | undefined,
    written?: Promise<void>,
  ): AsyncGenerator<T, void> {
    const { salt, turns, requireOpen } = this.parts
    await (written ?? turns.share())
    view.requireSound()
    while (unread.length > 0) {
      let budget = GROUP_BYTES
      const group = unread.splice(0, unread.filter(({ size }) => (budget -= size) + size > 0).length)
      const shown = await turns.inSlices(findShown(view, group), requireOpen)
      const reader = new LogReader(group, salt, 0, view.version)
      for (let count = 1; ; count++) {
        requireOpen()
        const record = reader.poll()
        if (record) {
          const item = take(record, hasOffset(shown.get(reader.input.partition.id)!, record.offset))
          if (item !== undefined) yield item
          if (count % 64 === 0 && turns.overdue) await turns.next()
        } else if (reader.step === Step.Fault) {
          await this.passDamage(reader.input, shown.get(reader.input.partition.id)!)
        } else if (!(await reader.refill())) {
          break
        }
      }
    }
  }

  /** Damage stops a scan only if a record that it would yield is in it. */
  private async passDamage({ partition, cursor }: PartitionInput, shown: OffsetSet): Promise<void> {
    const probe = new RecordCursor(partition, this.parts.salt, cursor.offset, partition.size)
    probe.skipFault()
    await probe.nextAsync()
    if (hasOffsetBetween(shown, cursor.offset, probe.offset)) throw cursor.damage()
    cursor.skipFault()
  }
}

/** By partition, the offsets of the records that a view shows. */
function* findShown(view: View, partitions: Partition[]): Job<Map<number, OffsetSet>> {
  const shown = new Map(partitions.map(({ id, size }) => [id, emptyOffsetSet(size)]))
  yield* view.sort()
  const cursor = view.cursor(ALL_KEYS)
  for (let advance, count = 1; (advance = cursor.next(KEYS_A_STEP)) !== Advance.Ended; count++) {
    const set = advance === Advance.Found ? shown.get(cursor.entry.partition) : undefined
    if (set) addOffset(set, cursor.entry.offset)
    if (advance === Advance.Paused || count % KEYS_A_STEP === 0) yield
  }
  for (const set of shown.values()) countOffsets(set)
  return shown
}
