// A disk can put a write at the wrong offset, or lose it and keep an older one. Such a record's CRC holds.
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import { directoryOf, failure, openStore } from '../stores.js'

/** By docs/internals/format.md, a record of a string is 32 bytes longer than its key and value, and ends in a CRC of 4. */
function recordOf(bytes, key, value) {
  const end = bytes.indexOf(key + value) + key.length + value.length + 4
  return bytes.subarray(end - (32 + key.length + value.length), end)
}

async function write(directory, entries) {
  const db = await openStore({}, directory)
  for (const [key, value] of entries) await db.put(key, value)
  await db.close()
  return readFileSync(join(directory, 'values.1'))
}

async function expectRefused(directory, bytes, key) {
  writeFileSync(join(directory, 'values.1'), bytes)
  const db = await openStore({ readOnly: true }, directory)
  expect(() => db.get(key)).toThrow(failure('CORRUPT', 'another record is in its place'))
}

test("a key's older record is not served in the place of its newest", async () => {
  const directory = scratchDirectory()
  const bytes = await write(directory, [
    ['key', 'older'],
    ['key', 'newer'],
    ['last', 'value'],
  ])
  recordOf(bytes, 'key', 'newer').set(recordOf(bytes, 'key', 'older'))
  await expectRefused(directory, bytes, 'key')
})

test("another key's record is not served, though a copy of the store gave it the same version", async () => {
  const db = await openStore()
  await db.close()
  const [directory, copy] = [directoryOf(db), scratchDirectory()]
  cpSync(directory, copy, { recursive: true })
  const entriesWith = (key) => [
    [key, 'value'],
    ['last', 'value'],
  ]
  const [bytes, copied] = [
    await write(directory, entriesWith('ours')),
    await write(copy, entriesWith('else')),
  ]
  recordOf(bytes, 'ours', 'value').set(recordOf(copied, 'else', 'value'))
  await expectRefused(directory, bytes, 'ours')
})
