/** The memory of the key directory, and of the key order. */
import assert from 'node:assert/strict'
import { firkin } from '../built-package.js'
import type { Section } from '../report/results.js'
import { checkFilled, fill } from './traffic.js'

export async function measureIndex(directory: string, keys: number): Promise<Section> {
  const db = await firkin().open<Buffer>(directory, { sync: false })
  await fill(db, keys)
  checkFilled(db, keys)
  const unordered = db.stats().indexBytes
  const began = performance.now()
  assert.equal([...db.keys({ limit: 1 })].length, 1)
  const orderMs = performance.now() - began
  const ordered = db.stats().indexBytes
  await db.close()
  return {
    id: 'index',
    title: `Index of ${keys.toLocaleString('en')} keys`,
    figures: [
      { label: 'Key directory', value: unordered / keys, unit: 'bytes a key', atMost: 60 },
      { label: 'Key order', value: (ordered - unordered) / keys, unit: 'bytes a key', atMost: 12 },
      { label: 'First range, which builds the order', value: orderMs, unit: 'ms' },
    ],
  }
}
