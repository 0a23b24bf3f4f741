import { expect, test } from 'vitest'
import { scratchDirectory } from '../support/scratch.js'
import { run } from './start.js'

test.each([
  ['node:test', 'before'],
  ['node:test', 'after'],
  ['sinon', 'before'],
  ['sinon', 'after'],
])(
  "every promise settles and every event fires under %s's fake timers, installed %s Firkin is loaded, and once they are gone @long",
  async (faker, moment) => {
    const input = { faker, moment, directory: scratchDirectory() }
    expect(await run('fake-timers', input, { nodeFlags: ['--no-warnings'] })).toEqual({ event: 'toured' })
  },
)
