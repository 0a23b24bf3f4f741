// Writes the golden store of a format that is not yet released: node test/golden/write.js test/golden/format-N
// It refuses a directory that exists, because a released one must never be written again.
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Writer } from '../../dist/record.mjs'
import { Machine, STORE } from '../simulation/machine.js'
import { DOCUMENTS, FAR_FUTURE, LATE_DOCUMENTS, VALUES, WRITTEN_AT } from './contents.js'

const target = process.argv[2]
mkdirSync(target)

function save(machine, from, name) {
  mkdirSync(join(target, name))
  for (const file of machine.fs.names(from))
    writeFileSync(join(target, name, file), machine.fs.bytesOf(`${from}/${file}`))
}

const options = { partitionSize: 4096, merge: { auto: false } }
const open = (machine, history = { versions: 2 }) => {
  machine.thresholds.reservedVersions = 2 ** 24
  return machine.open({ ...options, history })
}

// Versions 1 to 23: every kind of value, a history, a deletion and two deadlines.
let machine = new Machine(1, { time: WRITTEN_AT })
let db = await open(machine)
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
const crashed = machine.afterKill(2)
await db.put('lost', 'never stored')
db = await open((machine = crashed))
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

// Documents in a merged partition and in the log, as a kill leaves them.
db = await open((machine = new Machine(4, { time: WRITTEN_AT })), false)
await db.put('dead', 'for the merge to drop', { ttl: 1 })
for (const [key, value] of DOCUMENTS) await db.put(key, value)
machine.clock.time += 1000
await db.merge()
for (const [key, value] of LATE_DOCUMENTS) await db.put(key, value, { sync: true })
save(machine.afterKill(5), STORE, 'documents')
await db.close()

const writer = Writer.open(join(target, 'standalone'))
writer.writeKeyValue('key', 'value', { timestamp: WRITTEN_AT + 0.5 })
writer.writeTombstone('key', { timestamp: WRITTEN_AT + 1 })
writer.close()
