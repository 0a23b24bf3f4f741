/** A merge with nothing else going on, beside a plain copy of the same files. */
import assert from 'node:assert/strict'
import { copyFileSync, mkdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { firkin } from '../built-package.js'
import { figureOf, type Section } from '../report/results.js'
import { fill, Overwriter } from './traffic.js'

export async function mergeAlone(
  directory: string,
  keys: number,
  partitionSize: number,
  rounds: number,
): Promise<Section> {
  const merges: number[] = []
  const copies: number[] = []
  const [store, copy] = [join(directory, 'store'), join(directory, 'copy')]
  for (let round = 0; round < rounds; round++) {
    mkdirSync(copy, { recursive: true })
    const db = await firkin().open<Buffer>(store, { sync: false, partitionSize, merge: { auto: false } })
    await fill(db, keys)
    // Half of the records are then dead, which is when an automatic merge takes a partition.
    const overwriter = new Overwriter(db, keys)
    await overwriter.flatOut(() => overwriter.writes >= keys)
    await db.sync()
    const { partitions, diskBytes } = db.stats()

    let began = performance.now()
    for (const { id } of partitions) copyFileSync(join(store, `values.${id}`), join(copy, `values.${id}`))
    copies.push(diskBytes / 1000 / (performance.now() - began))
    rmSync(copy, { recursive: true })

    began = performance.now()
    const { reclaimedBytes } = await db.merge()
    const elapsedMs = performance.now() - began
    const kept = new Set(db.stats().partitions.map(({ id }) => id))
    const inputBytes = partitions.reduce((sum, { id, size }) => sum + (kept.has(id) ? 0 : size), 0)
    merges.push(inputBytes / 1000 / elapsedMs)

    assert.ok(reclaimedBytes > diskBytes / 3, 'The merge left dead records behind.')
    overwriter.check()
    await db.close()
    rmSync(store, { recursive: true })
  }
  const ratios = merges.map((rate, round) => rate / copies[round])
  return {
    id: 'merge',
    title: 'A merge alone, half of its input dead',
    figures: [
      figureOf('Merge input, with its syncs and checkpoint', merges, 'MB/s'),
      figureOf('Plain file copy, not synced', copies, 'MB/s'),
      { ...figureOf('Merge over copy', ratios, '×'), atLeast: 0.15 },
    ],
  }
}
