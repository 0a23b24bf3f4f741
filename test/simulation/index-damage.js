// Damages index files under a store. Every call must then be right, or fail as damage that is being mended.
import assert from 'node:assert/strict'
import { INDEX_FILE } from '../support/index-files.js'
import { checkEntries, checkEverything } from './checks.js'
import { engines } from './engine.js'
import { isRebuild, STORE } from './machine.js'

const SECTOR_BYTES = 1024

/** Each changes a file where it lies, so that a process which has it open meets the damage too. */
const HARMS = {
  flip(file, random) {
    // The last sectors are never in an encrypted file's envelope, whose header has a spare.
    const at = file.current.length - 1 - random.below(SECTOR_BYTES)
    file.write(Buffer.of(file.current[at] ^ (1 << random.below(8))), at)
  },
  zero: (file) => file.write(Buffer.alloc(SECTOR_BYTES), file.current.length - SECTOR_BYTES),
  /** As a write that went to the wrong place. */
  repeat: (file) =>
    file.write(file.current.subarray(-2 * SECTOR_BYTES, -SECTOR_BYTES), file.current.length - SECTOR_BYTES),
  cut: (file, random) => file.truncate(file.current.length - 1 - random.below(SECTOR_BYTES)),
}

/** Harms one or more of the files of the index that a store is using. */
export function harmIndex(fs, store, random) {
  const ids = engines.get(store).contents.directory.layers.segments.map(({ stored }) => stored.id)
  const files = ids.flatMap((id) => ['keys', 'hashtable'].map((kind) => fs.inodeAt(`${STORE}/${kind}.${id}`)))
  for (const file of new Set([random.pick(files), ...files.filter(() => random.chance(0.2))])) {
    if (!file) continue
    random.pick(Object.values(HARMS))(file, random)
    file.beginSync()(true)
  }
}

/** Resolves to whether `check` got to its end. */
export async function unlessRebuilding(check) {
  try {
    await check()
    return true
  } catch (error) {
    if (!isRebuild(error)) throw error
    return false
  }
}

/** A stretch of a scenario's life with a damaged index, beside a reader. It ends with every file sound. */
export async function liveWithDamage(scenario) {
  const { random, keys, writes } = scenario
  await scenario.thawAll()
  await scenario.closeReader()
  // A store that has just been opened has none of its index in memory.
  scenario.machine.thresholds.checkedIndexBytes = 0
  if (random.chance(0.7)) await scenario.reopen()
  const { machine } = scenario
  await machine.clock.idle(20)
  const reader = await machine.open({ readOnly: true, follow: random.chance(0.5) })
  scenario.hasDamage = scenario.hasFaults = true
  harmIndex(machine.fs, scenario.store, random)

  const checkOneKey = () => checkEntries(scenario.store, scenario.model, [random.pick(keys)])
  const checkReader = async () => {
    await reader.refresh()
    await scenario.checkCopy(reader)
  }
  const steps = [
    () => writes.burst(),
    () => writes.burst(),
    () => scenario.merge(),
    () => machine.clock.idle(random.pick([1, 20])),
    () => unlessRebuilding(checkOneKey),
    () => unlessRebuilding(checkReader),
    () =>
      unlessRebuilding(() =>
        checkEverything(scenario.store, scenario.model, keys, machine.clock.time, random),
      ),
  ]
  for (let left = random.below(10); left > 0; left--) {
    await random.pick(steps)()
    await scenario.settleEvictions()
  }

  const ending = random.pick(['waits', 'waits', 'closes', ...(scenario.features.crashes ? ['crashes'] : [])])
  if (ending === 'waits') {
    await untilRight(machine, () => scenario.checkEverything())
    await untilRight(machine, checkReader)
  }
  const isKnown = engines.get(scenario.store).contents.directory.isDamaged
  if (ending === 'crashes') {
    await scenario.crash({ checkedIndexBytes: Infinity })
  } else {
    await reader.close()
    await scenario.close()
    // Damage that no read has met is found by the check at `open`. What was met must not be met again.
    if (!isKnown) machine.thresholds.checkedIndexBytes = Infinity
    await scenario.open('resolved')
    await scenario.checkEverything()
  }
  await scenario.close()
  const { problems } = await scenario.machine.verify()
  assert.deepEqual(
    problems.filter(({ file }) => INDEX_FILE.test(file)),
    [],
    'the index is sound again',
  )
  scenario.hasDamage = scenario.hasFaults = false
  await scenario.open('resolved')
}

/** A store mends its index by itself, so a call that has failed is soon right. */
export async function untilRight({ clock }, check) {
  for (let tries = 1; !(await unlessRebuilding(check)); tries++) {
    assert.ok(tries < 6, 'a damaged index is rebuilt')
    await clock.idle(100 * 2 ** tries)
  }
}
