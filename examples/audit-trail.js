// An audit trail. Documents are filed under their SHA-256, and the store's history is the record of who did what.
import { createHash } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { open } from 'firkin'

const directory = mkdtempSync(join(tmpdir(), 'firkin-audit-'))
const db = await open(directory, { history: true, keyEncoding: 'binary' })

const hashOf = (document) => createHash('sha256').update(document).digest()
const contract = hashOf('Forty firkins of butter, by Friday.')
const invoice = hashOf('For forty firkins: 120 pounds.')

await db.put(contract, { status: 'drafted', by: 'Ada' })
await db.put(invoice, { status: 'sent', by: 'Grace' })
await db.put(contract, { status: 'signed', by: 'Edsger' })
const audited = db.version
await db.delete(contract)

// A merge reclaims only what the history no longer keeps.
await db.merge()

console.log('The contract, newest first:')
for (const { version, deleted, value } of db.history(contract)) {
  console.log(`  version ${version}: ${deleted ? 'withdrawn' : `${value.status} by ${value.by}`}`)
}
console.log(`At the audit it was ${db.get(contract, { atVersion: audited }).status}.`)

console.log('Every change, in order:')
for await (const { version, type, key } of db.changes()) {
  console.log(`  version ${version}: ${type} ${key.toString('hex', 0, 4)}`)
}

await db.close()
rmSync(directory, { recursive: true })
