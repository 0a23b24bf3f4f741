import { join } from 'node:path'
import { expect, inject, test } from 'vitest'
import { scratchDirectory } from '../support/scratch.js'
import { run, runtimePath } from './commands.js'
import { install } from './installs.js'

const { tarball, fromTarball } = inject('installs')

test("a store works in Jest's environments, with real timers and with fake ones", async () => {
  const app = await install(join(scratchDirectory(), 'app'), tarball, 'jest@30', 'jest-environment-jsdom@30')
  for (const environment of ['node', 'jsdom']) {
    const flags = [
      '--json',
      '--env',
      environment,
      '--testTimeout',
      '60000',
      '--testRegex',
      'jest\\.spec\\.cjs$',
    ]
    const report = await run(app, process.execPath, 'node_modules/jest/bin/jest.js', ...flags)
    expect(JSON.parse(report), environment).toMatchObject({ numPassedTests: 4, numFailedTests: 0 })
  }
})

test("a store works under Deno, with access to no files but its project's", async () => {
  const deno = await runtimePath(fromTarball, 'deno@2')
  const permissions = ['--allow-read=.', '--allow-write=.', '--allow-net', '--allow-env']
  expect(await run(fromTarball, deno, 'run', '--no-prompt', ...permissions, 'tour.mjs')).toContain(
    'tour done',
  )
})
