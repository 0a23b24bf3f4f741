import { PassThrough, Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { describe, expect, test } from 'vitest'
import { contentsOf, fill, likeReal, MANUAL, newMachine } from '../simulation/fixtures.js'
import { SEED } from '../support/seed.js'

const COPY = '/data/copy'

/** Each resolves to the work that makes a copy of the first 30 versions. */
const COPIERS = {
  async 'a restore'(db) {
    const stream = new PassThrough()
    const [archive] = await Promise.all([buffer(stream), db.backup(stream, { atVersion: 30 })])
    return (machine) => machine.restore(Readable.from([archive]), COPY)
  },
  async 'a backup of the past'() {
    return async (machine) => {
      const reader = await machine.open({ readOnly: true, follow: false })
      await reader.backup(COPY, { atVersion: 30 })
      await reader.close()
    }
  },
}

describe.each(Object.keys(COPIERS))(`%s (seed ${SEED})`, (name) => {
  test('leaves the whole store or none at a power cut, and can then be run again @long', async () => {
    const machine = newMachine(SEED)
    const db = await machine.open({ ...MANUAL, history: true, compression: true })
    const contents = await fill(db, 30, 'old')
    await fill(db, 20, 'new')
    const copy = await COPIERS[name](db)
    await db.close()

    const cuts = []
    let calls = 0
    machine.fs.onCall = (_, path) => {
      if (path?.startsWith(COPY) && calls++ % 3 === 0) cuts.push(machine.afterPowerCut(SEED + calls))
    }
    await copy(machine)
    const contentsIn = async (cut) => contentsOf(await cut.open({ createIfMissing: false }, COPY))
    expect(await contentsIn(likeReal(machine.afterPowerCut(SEED)))).toEqual(contents)
    expect(cuts.length).toBeGreaterThan(3)
    for (const cut of cuts.map(likeReal)) {
      const found = await contentsIn(cut).catch(async (error) => {
        expect(error.code).toBe('FIRKIN_NOT_A_STORE')
        await copy(cut)
        return contentsIn(cut)
      })
      expect(found).toEqual(contents)
    }
  })
})
