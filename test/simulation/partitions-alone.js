import assert from 'node:assert/strict'
import { STORE } from './machine.js'
import { isLive } from './model.js'
import { exposedDocuments } from './raw-records.js'
import { unwrap } from './stored-files.js'

/** For a closed store: a copy that has lost its manifest and its index is repaired, and has every value. */
export async function checkPartitionsAlone({ machine: source, model, keys }, directory = STORE) {
  const machine = source.afterKill(1)
  for (const name of machine.fs.names(directory)) {
    const path = `${directory}/${name}`
    if (!name.startsWith('values.')) machine.fs.replace(path, undefined)
    else
      assert.deepEqual(
        exposedDocuments(unwrap(machine.fs.bytesOf(path), machine.encryptionKey)),
        [],
        `${name} defines its shapes twice`,
      )
  }
  assert.deepEqual((await machine.repair(directory)).lost, [])
  const copy = await machine.open({ readOnly: true }, directory)
  for (const key of keys) {
    const write = model.get(key)
    if (isLive(write)) assert.deepEqual(copy.get(key), write.value, `"${key}" after a repair`)
  }
  await copy.close()
}
