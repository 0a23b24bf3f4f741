// Writes the golden stores of the current format, after a build: node test/golden/write.js
// It refuses to replace them, because a released format's must never be written again. Until the release, remove them first.
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { FORMAT_VERSION, nodeEnvironment, openIn } from '../../dist/engine.cjs'
import { Writer } from '../../dist/record.mjs'
import { likeReal, newMachine } from '../simulation/fixtures.js'
import { STORE } from '../simulation/machine.js'
import {
  CACHE_BYTES,
  DOCUMENTS,
  EXTENDED_DOCUMENTS,
  FAR_FUTURE,
  FRAMED,
  LATE_DOCUMENTS,
  RUN_WRITES,
  STORED,
  TUPLES,
  USERS,
  VALUES,
  WRITTEN_AT,
} from './contents.js'

const target = fileURLToPath(new URL(`format-${FORMAT_VERSION}`, import.meta.url))
const merge = { auto: false }

function save(machine, from, name) {
  mkdirSync(join(target, name))
  for (const file of machine.fs.names(from))
    writeFileSync(join(target, name, file), machine.fs.bytesOf(`${from}/${file}`))
}

/** The stores "backup", "crashed" and "closed". */
async function writeHistories() {
  const options = { partitionSize: 4096, merge, history: { versions: 2 } }
  // Versions 1 to 23: every kind of value, a history, a deletion and two deadlines.
  let machine = newMachine(1, { time: WRITTEN_AT })
  let db = await machine.open(options)
  for (const [key, value] of VALUES) await db.put(key, value)
  for (const value of ['first', 'second', 'third', 'fourth']) {
    machine.clock.time += 1000
    await db.put('rewritten', value)
  }
  await db.put('deleted', 'was here')
  await db.delete('deleted')
  await db.put('expired', 'older')
  await db.put('expired', 'brief', { ttl: 1 })
  await db.put('expiring', 'lasting', { ttl: FAR_FUTURE - machine.clock.time, sync: true })

  // A crash that loses version 24, then a merge, a checkpoint, and a batch that only the log has.
  const crashed = likeReal(machine.afterKill(2))
  await db.put('lost', 'never stored')
  db = await (machine = crashed).open(options)
  await db.merge()
  await db.transaction((tx) => ['batch:1', 'batch:2'].map((key) => tx.put(key, key)), { sync: true })
  await db.sync()
  await db.backup('/backup')
  save(machine, '/backup', 'backup')
  const unclosed = machine.afterKill(3)
  const { id } = db.stats().partitions.find(({ sealed }) => !sealed)
  const active = `${STORE}/values.${id}`
  unclosed.fs.replace(active, Buffer.concat([unclosed.fs.bytesOf(active), Buffer.from('torn')]))
  save(unclosed, STORE, 'crashed')
  await db.close()
  save(machine, STORE, 'closed')
}

/** Documents in a merged partition and in the log, as a kill leaves them. */
async function writeDocuments() {
  const machine = newMachine(4, { time: WRITTEN_AT })
  const db = await machine.open({ partitionSize: 4096, merge })
  await db.put('dead', 'for the merge to drop', { ttl: 1 })
  for (const [key, value] of DOCUMENTS) await db.put(key, value)
  machine.clock.time += 1000
  await db.merge()
  for (const [key, value] of LATE_DOCUMENTS) await db.put(key, value)
  save(machine.afterKill(5), STORE, 'documents')
  await db.close()
}

/** A merged partition, a checkpoint and a log that goes on past it, as a kill leaves them. */
async function writeStored(name, options) {
  const machine = newMachine(1, { time: WRITTEN_AT })
  const db = await machine.open({ partitionSize: options.compression ? 65_536 : 32_768, merge, ...options })
  for (const [key] of VALUES) await db.put(key, 'for the merge to drop')
  for (const [key, value] of [...VALUES, ...DOCUMENTS]) await db.put(key, value)
  if (options.compression) for (const [key, value] of FRAMED) await db.put(key, value)
  await db.merge()
  // Or a backup of that, with the log in pieces.
  const directory = name === 'incremental' ? '/backup' : STORE
  for (const [key, value] of LATE_DOCUMENTS) {
    await db.put(key, value)
    if (directory !== STORE) await db.backup(directory, { incremental: true })
  }
  save(machine, directory, name)
  await db.close()
}

/** Its reads leave a file of their times. */
async function writeCache() {
  const machine = newMachine(1, { time: WRITTEN_AT })
  const db = await machine.open({ maxBytes: CACHE_BYTES })
  const tuples = db.sub('outer').sub('tuples', { keyEncoding: 'tuple' })
  await Promise.all(TUPLES.map((tuple, index) => tuples.put(tuple, index)))
  for (const tuple of TUPLES) tuples.get(tuple)
  await db.close()
  save(machine, STORE, 'cache')
}

async function writeExtended() {
  const machine = newMachine(1, { time: WRITTEN_AT })
  const db = await machine.open()
  for (const [key, value] of EXTENDED_DOCUMENTS) await db.put(key, value)
  await db.close()
  save(machine, STORE, 'extended')
}

/** Secondary indexes, with entries in a run and in the log, as a kill leaves them. */
async function writeIndexed() {
  const machine = newMachine(1, { time: WRITTEN_AT })
  const db = await machine.open({ merge })
  const users = db.sub('users')
  await users.createIndex('byEmail', ['contact.email'], { unique: true })
  for (const [key, value] of USERS.slice(0, -1)) await users.put(key, value)
  await users.createIndex('byTag', ['tags', 'joined'])
  await users.createIndex('deleted', ['joined'])
  await users.deleteIndex('deleted')
  await db.merge()
  await users.put(...USERS.at(-1))
  save(machine, STORE, 'indexed')
  await db.close()
}

/** Each close leaves a run. The oldest has several segments. */
async function writeRuns() {
  const machine = newMachine(1, { time: WRITTEN_AT })
  Object.assign(machine.thresholds, { segmentBytes: 8192, smallRunEntries: 0 })
  for (const writes of RUN_WRITES) {
    const db = await machine.open({ merge, history: { versions: 2 } })
    await Promise.all(
      writes.map(({ key, value, ttl }) =>
        value === undefined ? db.delete(key) : db.put(key, value, { ttl }),
      ),
    )
    await db.close()
  }
  save(machine, STORE, 'runs')
}

/** A guest's writes, with one receipt in the manifest and one in the log's tail, as a killed owner leaves them. */
async function writeShared() {
  const directory = mkdtempSync(join(tmpdir(), 'firkin-golden-'))
  const share = () => openIn({ ...nodeEnvironment }, directory, { shared: true })
  const [owner, guest] = [await share(), await share()]
  await Promise.all([guest.put('gone', 1), guest.increment('count', 2), guest.delete('gone')])
  await owner.merge()
  await Promise.all([guest.increment('count', 3), guest.batch([{ type: 'put', key: 'text', value: 'kept' }])])
  await guest.sync()
  const filter = (path) => path === directory || /(manifest|\.\d+)$/.test(path)
  cpSync(directory, join(target, 'shared'), { recursive: true, filter })
  await guest.close()
  await owner.close()
  rmSync(directory, { recursive: true })
}

function writeStandalone() {
  const writer = Writer.open(join(target, 'standalone'))
  writer.writeKeyValue('key', 'value', { timestamp: WRITTEN_AT + 0.5 })
  writer.writeTombstone('key', { timestamp: WRITTEN_AT + 1 })
  writer.close()
}

mkdirSync(target)
await writeHistories()
await writeDocuments()
for (const [name, options] of Object.entries(STORED)) await writeStored(name, options)
await writeCache()
await writeExtended()
await writeIndexed()
await writeRuns()
await writeShared()
writeStandalone()
