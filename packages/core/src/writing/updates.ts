import { isUtf8 } from 'node:buffer'
import { aBoolean, checkOptions, describe, type FirkinError, invalidArgument, type Rules } from '@firkin/base'
import { type Key, nameKey, NEVER, RecordType, type RecordView } from '@firkin/record'
import type { IncrementOptions, WriteOptions } from '../api/index.js'
import { aLifetime } from '../settings/index.js'
import type { Expiry } from '../time/index.js'
import type { ValueCodec } from '../values/index.js'
import type { Commits } from './commits.js'
import { deadlineOf, WRITE_RULES } from './rules.js'
import type { Writes } from './writes.js'

const INCREMENT_RULES: Rules<IncrementOptions> = { ttl: aLifetime, sync: aBoolean }

interface Parts {
  /** Gives a key's current record, which is good until the next read or write. */
  reads: { recordOf(key: Key): RecordView | undefined }
  writes: Writes
  values: ValueCodec
  commits: Commits
  expiry: Expiry
}

export function checkIncrement(by: unknown, options: unknown): IncrementOptions {
  if (!Number.isFinite(by)) throw invalidArgument(`increment needs a finite number, not ${describe(by)}.`)
  return checkOptions(options, INCREMENT_RULES)
}

export function checkTouch(ttl: unknown, options: unknown): WriteOptions {
  if (!aLifetime.accepts(ttl, 'ttl'))
    throw invalidArgument(`touch needs ${aLifetime.expected}, not ${describe(ttl)}.`)
  return checkOptions(options, WRITE_RULES)
}

/** The calls that read a key and write it again. Each does both before it returns, so nothing can come between. */
export class Updates {
  constructor(private readonly parts: Parts) {}

  increment(key: unknown, by: unknown, options: unknown): Promise<number> {
    const { ttl, sync } = checkIncrement(by, options)
    const { writes, commits } = this.parts
    return commits.resolveWith(this.add(writes.key.load(key), by as number, ttl), sync)
  }

  /** Appends an increment, and returns the sum. The caller joins its group. */
  add(key: Key, by: number, ttl: number | undefined): number {
    const { reads, writes, values, expiry } = this.parts
    const record = reads.recordOf(key)
    const sum = sumOf(record ? values.decode(record) : 0, by, key)
    const { time } = expiry.now()
    values.encode(sum, writes.draft, '')
    writes.appendAlone(RecordType.Put, key, time, record ? record.expiresAt : deadlineOf(ttl, time))
    return sum
  }

  touch(keyInput: unknown, ttl: unknown, options: unknown): Promise<boolean> {
    const { sync } = checkTouch(ttl, options)
    const { reads, writes, values, commits, expiry } = this.parts
    const key = writes.key.load(keyInput)
    const record = reads.recordOf(key)
    if (!record) return commits.settle(false, sync)

    values.encode(values.decode(record), writes.draft, keyInput)
    const { time } = expiry.now()
    writes.appendAlone(RecordType.Put, key, time, deadlineOf(ttl as number, time))
    return commits.join(sync)
  }

  take(keyInput: unknown, options: unknown): Promise<unknown> {
    const { sync } = checkOptions(options, WRITE_RULES)
    const { reads, writes, values, commits, expiry } = this.parts
    const key = writes.key.load(keyInput)
    const record = reads.recordOf(key)
    if (!record) {
      writes.hastenClear(key)
      return commits.settle(undefined, sync)
    }

    const value = values.decode(record)
    writes.draft.clearValue()
    writes.appendAlone(RecordType.Tombstone, key, expiry.now().time, NEVER)
    return commits.resolveWith(value, sync)
  }
}

function sumOf(value: unknown, by: number, key: Key): number {
  if (typeof value !== 'number') throw cannotIncrement(key, 'its value is not a number')
  const sum = value + by
  // Past 2 ** 53 a counter would silently stop counting.
  const isRounded = !Number.isSafeInteger(sum) && Number.isSafeInteger(value) && Number.isSafeInteger(by)
  if (isRounded || !Number.isFinite(sum)) throw cannotIncrement(key, 'the sum is out of range')
  return sum
}

function cannotIncrement({ bytes, size }: Key, reason: string): FirkinError {
  const key = bytes.subarray(0, size)
  return invalidArgument(`Cannot increment ${nameKey(isUtf8(key) ? key.toString() : key)}: ${reason}.`)
}
