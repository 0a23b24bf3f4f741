import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { newPath, run, storeWith } from './firkin.js'

test('no new store is made inside another, unless its directory has been made for it', async () => {
  const outer = await storeWith((store) => store.put('a', 1))
  const inner = join(outer, 'inner')
  const commands = [
    ['put', inner, 'k', 'v'],
    ['increment', inner, 'k'],
    ['import', inner, '-', '--key', 'id'],
    ['backup', outer, inner],
  ]
  for (const args of commands)
    expect(await run(args, { input: 'id\nx\n' })).toMatchObject({
      status: 2,
      err: expect.stringContaining(`${outer} is a store`),
    })
  expect(existsSync(inner)).toBe(false)
  mkdirSync(inner)
  expect((await run(commands[0])).status).toBe(0)
})

test('a message names the part of a path that is a file', async () => {
  const file = newPath()
  writeFileSync(file, 'text')
  const below = join(file, 'data')
  const store = await storeWith(() => {})
  expect((await run(['get', file, 'k'])).err).toContain(`${file} is a file`)
  for (const args of [
    ['get', below, 'k'],
    ['put', below, 'k', 'v'],
    ['verify', below],
    ['backup', store, below],
  ])
    expect((await run(args)).err).toContain(`${below} is inside ${file}, which is a file`)
})

test.each([
  ['put', 'k', 'v'],
  ['get', 'k'],
])('%s refuses a store in memory, which would end with the command', async (command, ...rest) => {
  expect(await run([command, ':memory:', ...rest])).toMatchObject({
    status: 2,
    err: expect.stringContaining('./:memory:'),
  })
})
