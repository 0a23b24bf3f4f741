import fs from 'node:fs'
import { open } from '../../../dist/index.mjs'
import { input, report, summaryOf } from './parent.js'

// Stands in for the early releases of the model, which allowed syncs.
if (input.merge) {
  fs.fdatasync = fs.fsync = (_, done) => done(null)
  fs.fdatasyncSync = fs.fsyncSync = () => {}
}

try {
  const db = await open(input.directory, { readOnly: input.readOnly })
  if (input.merge) await db.put('key', 'newer').then(() => db.merge())
  report('opened', { value: db.get('key') })
  await db.close()
} catch (error) {
  report('refused', summaryOf(error))
}
