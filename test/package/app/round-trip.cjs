const assert = require('node:assert/strict')
const { mkdtempSync } = require('node:fs')

/** Puts, gets, merges and reopens, with whichever copy of the package it is given. */
module.exports = async function roundTrip({ open, FirkinError }) {
  const directory = mkdtempSync('store-')
  const options = { partitionSize: 4096, merge: { auto: false } }
  const keys = Array.from({ length: 300 }, (_, index) => `key ${index}`)
  let db = await open(directory, options)
  for (const round of [1, 2]) for (const key of keys) await db.put(key, { key, at: new Date(round) })
  assert.ok((await db.merge()).reclaimedBytes > 0)
  await assert.rejects(
    open(directory),
    (error) => error instanceof FirkinError && error.code === 'FIRKIN_LOCKED',
  )
  await db.close()

  db = await open(directory, options)
  for (const key of keys) assert.deepEqual(db.get(key), { key, at: new Date(2) })
  await db.close()
  console.log('round trip done')
}
