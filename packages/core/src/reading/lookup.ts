/** The way of every read: key directory, then cache or file, then decode. Without a view, it reads the present. */
import { Buffer, isUtf8 } from 'node:buffer'
import { NEVER, type RecordView } from '@firkin/record'
import type { Entry, KeyOutput } from '../api/types.js'
import { Location, Standing } from '../directory/location.js'
import { NO_POSTING } from '../directory/postings.js'
import type { Shard } from '../directory/shard.js'
import type { Contents } from '../engines/contents.js'
import { decodeValue } from '../values/value-codec.js'
import type { View } from './view.js'

const found = new Location()

/** Whether the posting's key is present now. If so, `into` has its record. */
export function locateCurrent(contents: Contents, shard: Shard, posting: number, into: Location): boolean {
  if (posting === NO_POSTING) return false
  shard.postings.read(posting, into)
  return into.standing === Standing.Present && !contents.expiry.hasExpired(into.expiresAt, into.version)
}

/** Leaves the key in `contents.key`. The result is reused by the next call. */
export function locate(contents: Contents, keyInput: unknown, view?: View): Location | undefined {
  const key = contents.key.load(keyInput)
  const shard = contents.directory.shardFor(key)
  const posting = shard.find(key)
  const present = view ? view.locate(shard, posting, found) : locateCurrent(contents, shard, posting, found)
  return present ? found : undefined
}

/** 0 for a key that is absent. */
export function versionOf(contents: Contents, key: unknown, view?: View): number {
  return locate(contents, key, view)?.version ?? 0
}

export function readValue(contents: Contents, key: unknown, view?: View): unknown {
  const location = locate(contents, key, view)
  contents.context.operations.gets++
  return location && decodeValue(contents.records.read(location, contents.key))
}

export function readEntry(contents: Contents, key: unknown, view?: View): Entry | undefined {
  const location = locate(contents, key, view)
  contents.context.operations.gets++
  return location && entryOf(contents.records.read(location, contents.key))
}

export function entryOf(record: RecordView): Entry {
  const { version, timestamp, expiresAt } = record
  const entry: Entry = { value: decodeValue(record), version, timestamp }
  if (expiresAt !== NEVER) entry.expiresAt = expiresAt
  return entry
}

/** A key as callers get it, which shares no memory with `bytes`. */
export function decodeKey({ context }: Contents, bytes: Buffer, start: number, size: number): KeyOutput {
  const end = start + size
  if (context.settings.keyEncoding === 'utf8') {
    let allBits = 0
    for (let at = start; at < end; at++) allBits |= bytes[at]
    if (allBits < 0x80) return bytes.toString('latin1', start, end)
    if (isUtf8(bytes.subarray(start, end))) return bytes.toString('utf8', start, end)
  }
  const copy = Buffer.allocUnsafe(size)
  for (let index = 0; index < size; index++) copy[index] = bytes[start + index]
  return copy
}
