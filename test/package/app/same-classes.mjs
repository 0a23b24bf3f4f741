// Checks the entry points named on the command line.
import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { FirkinError } from 'firkin'
import { Reader } from 'firkin/record'

const require = createRequire(import.meta.url)

for (const entry of process.argv.slice(2)) {
  const imported = { ...(await import(entry)) }
  assert.notDeepEqual(imported, {})
  assert.deepEqual(imported, { ...require(entry) })
}
assert.throws(() => Reader.open('no such file'), FirkinError)
