// Writes one golden store that is not yet released, of those in STORED: node test/golden/write-stored.js NAME
// It refuses a directory that exists, because a released one must never be written again.
import { mkdirSync, writeFileSync } from 'node:fs'
import { newMachine } from '../simulation/fixtures.js'
import { STORE } from '../simulation/machine.js'
import { DOCUMENTS, FRAMED, LATE_DOCUMENTS, STORED, VALUES, WRITTEN_AT } from './contents.js'

const name = process.argv[2]
const target = new URL(`format-2/${name}/`, import.meta.url)
const options = {
  partitionSize: STORED[name].compression ? 65_536 : 32_768,
  merge: { auto: false },
  ...STORED[name],
}
mkdirSync(target)

// A merged partition, a checkpoint and a log that goes on past it, as a kill leaves them.
const machine = newMachine(1, { time: WRITTEN_AT })
const db = await machine.open(options)
for (const [key] of VALUES) await db.put(key, 'for the merge to drop')
for (const [key, value] of [...VALUES, ...DOCUMENTS]) await db.put(key, value)
if (options.compression) for (const [key, value] of FRAMED) await db.put(key, value)
await db.merge()
// Or a backup of that, with the log in pieces.
const directory = name === 'incremental' ? '/backup' : STORE
for (const [rank, [key, value]] of LATE_DOCUMENTS.entries()) {
  await db.put(key, value)
  if (directory !== STORE && [0, 1, LATE_DOCUMENTS.length - 1].includes(rank))
    await db.backup(directory, { incremental: true })
}
await db.sync()

for (const file of machine.fs.names(directory))
  writeFileSync(new URL(file, target), machine.fs.bytesOf(`${directory}/${file}`))
await db.close()
