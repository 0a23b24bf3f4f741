import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { restore } from '@firkin/core'
import { describe, expect, test } from 'vitest'
import { failure, openStore, reopenWithoutIndex, stopClock } from '../../packages/core/test/stores.js'
import { scratchDirectory } from '../support/scratch.js'

const pathOf = (...names) => new URL(names.join('/'), import.meta.url)

describe.each(['format-1', 'format-2'])('%s', (format) => {
  test.each(['closed', 'crashed', 'backup'])(
    'a %s store is restored whole, and has a past from then on',
    async (name) => {
      const clock = stopClock()
      const [copied, restored] = [scratchDirectory(), join(scratchDirectory(), 'restored')]
      cpSync(pathOf(format, name), copied, { recursive: true })
      const original = await openStore({}, copied)
      const contents = [...original.entries()]
      await restore(pathOf(format, name), restored)

      for (let db of [original, await openStore({}, restored)]) {
        expect([...db.entries()]).toStrictEqual(contents)
        const atTime = clock.now++
        await db.put('rewritten', 'fifth')
        await db.merge()
        db = await reopenWithoutIndex(db)
        expect([...db.snapshot({ atTime }).entries()]).toStrictEqual(contents)
        // The earlier release has merged away what "rewritten" held then, and has left no record of that.
        expect(() => db.snapshot({ atVersion: 15 })).toThrow(failure('VERSION_GONE'))
      }
    },
  )
})
