import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { beforeAll, describe, expect, inject, onTestFinished, test, vi } from 'vitest'
import { freePort, run, runtimePath, serve } from './commands.js'
import { installBare } from './installs.js'

const { withPeers: app, tarball } = inject('installs')

describe('a shared store, and Keyv on a directory, have three writers at once', () => {
  const shareAmong = async (...how) => {
    const lines = (await run(app, process.execPath, 'share-among.mjs', ...how)).trim().split('\n')
    expect(lines.sort()).toEqual(['shared as guest', 'shared as guest', 'shared as owner'])
  }

  test('under node:cluster', () => shareAmong('cluster'))
  test('in worker threads', () => shareAmong('threads'))
  test('under Bun', async () => shareAmong('processes', await runtimePath(app, 'bun@1')))
  test('under Deno', async () => {
    const permissions = ['--allow-read=.', '--allow-write=.', '--allow-net', '--allow-env']
    await shareAmong('processes', await runtimePath(app, 'deno@2'), 'run', '--no-prompt', ...permissions)
  })
})

/** An app of one framework, whose store.js opens its stores at the top. */
function appOf(framework, ...packages) {
  const directory = join(dirname(app), framework)
  const fixture = (path) => new URL(`frameworks/${path}`, import.meta.url)
  beforeAll(async () => {
    await installBare(directory, { type: 'module' }, tarball, 'keyv@5', ...packages)
    cpSync(fixture(framework), directory, { recursive: true })
    cpSync(fixture('store.js'), join(directory, 'store.js'))
  }, 600_000)

  return {
    directory,
    edit(from, to) {
      const path = join(directory, 'store.js')
      writeFileSync(path, readFileSync(path, 'utf8').replace(from, to))
    },
    /** Starts a server on loopback. Resolves to a function that waits for a path to answer with some text. */
    async start(program, ...args) {
      const port = await freePort()
      const server = serve(
        directory,
        process.execPath,
        join('node_modules', program),
        ...args,
        '--port',
        `${port}`,
      )
      onTestFinished(server.stop)
      const ask = async (path, method) => (await fetch(`http://127.0.0.1:${port}${path}`, { method })).text()
      const see = (text) =>
        vi.waitFor(async () => expect(await ask('/cached'), server.output).toContain(text), {
          timeout: 240_000,
          interval: 250,
        })
      return { see, count: () => ask('/api/count', 'POST'), server }
    },
  }
}

/** The page and the route are bundled apart, and both are loaded again after the edit. */
async function expectToOutlastAnEdit({ edit }, { see, count, server }, before) {
  await see('first edition has')
  expect(await count()).toBe(`first edition made ${before + 1}`)
  await see(`has ${before + 1} and ${before + 1}`)
  edit('first edition', 'second edition')
  await see(`second edition has ${before + 1} and ${before + 1}`)
  expect(await count()).toMatch(`edition made ${before + 2}`)
  await see(`has ${before + 2} and ${before + 2}`)
  expect(server.output).not.toMatch(/FIRKIN_|MaxListeners/)
}

describe('under Next.js', () => {
  const NEXT = 'next/dist/bin/next'
  const next = appOf('next', 'next@16', 'react@19', 'react-dom@19')

  test('the app builds and starts, and a page sees what a route has stored', async () => {
    await run(next.directory, process.execPath, join('node_modules', NEXT), 'build')
    const { see, count } = await next.start(NEXT, 'start', '--hostname', '127.0.0.1')
    await see('first edition has undefined and undefined')
    expect(await count()).toBe('first edition made 1')
    await see('has 1 and 1')
    expect(
      await run(
        next.directory,
        process.execPath,
        'node_modules/firkin/dist/cli.cjs',
        'get',
        'data/db',
        'builds',
      ),
    ).toMatch(/^[1-9]/)
  })

  test('the development server goes on after an edit', async () => {
    await expectToOutlastAnEdit(next, await next.start(NEXT, 'dev', '--hostname', '127.0.0.1'), 1)
  })
})

describe('under Vite', () => {
  const vite = appOf('vite', 'vite@7')

  test('the development server goes on after an edit', async () => {
    await expectToOutlastAnEdit(
      vite,
      await vite.start('vite/bin/vite.js', '--host', '127.0.0.1', '--strictPort'),
      0,
    )
  })
})
