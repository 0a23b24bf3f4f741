import assert from 'node:assert/strict'
import { INDEX_FILE } from '../support/index-files.js'
import { STORE } from './machine.js'
import { ENVELOPE_BYTES } from './stored-files.js'

/** Enough to write several times what the bound allows. */
const LIVES = 40
/** An index file has a sector of header, and one more however few its keys are. */
const INDEX_FILE_OVERHEAD = 2048

/** A program that opens, writes and closes, again and again, with the default merges and never a pause for them. */
export async function runShortLives(scenario) {
  const { random, settings, writes } = scenario
  const { merge } = settings
  const burstsEach = random.pick([1, 3, 8])
  // The settings so far may have left any amount of dead space.
  await scenario.thawAll()
  await scenario.store.merge()
  await scenario.close()
  settings.merge = {}
  for (let life = 1; life <= LIVES; life++) {
    await scenario.open('resolved')
    for (let burst = 0; burst < burstsEach; burst++) await writes.burst()
    const stats = scenario.store.stats()
    await scenario.close()
    checkDiskBound(scenario.machine, stats, settings.partitionSize, life)
  }
  settings.merge = merge
  await scenario.open('resolved')
  await scenario.checkEverything()
}

/** As docs/operations.md gives it, under "Sizing the disk", but with just the fixed cost that the store has. */
function checkDiskBound({ fs, encryptionKey }, { liveBytes, indexDiskBytes }, partitionSize, life) {
  const bound = 2.5 * liveBytes + 2 * partitionSize + 2 * indexDiskBytes
  const sizeOf = (name) =>
    fs.bytesOf(`${STORE}/${name}`).length -
    (encryptionKey ? ENVELOPE_BYTES : 0) -
    (INDEX_FILE.test(name) ? INDEX_FILE_OVERHEAD : 0)
  const used = fs.names(STORE).reduce((sum, name) => sum + (name === 'manifest' ? 0 : sizeOf(name)), 0)
  assert.ok(
    used <= bound,
    `after ${life} short lives the store takes ${used} bytes, over its bound of ${bound}`,
  )
}
