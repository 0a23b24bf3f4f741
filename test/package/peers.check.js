import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, inject, test } from 'vitest'
import { scratchDirectory } from '../support/scratch.js'
import { CHECKOUT, run } from './commands.js'
import { install } from './installs.js'

const { tarball } = inject('installs')

/** Firkin is added to a project that already has these. Resolves to a way of running a program there. */
async function beside(...specs) {
  const app = await install(join(scratchDirectory(), 'app'), '--save-exact', ...specs)
  await run(app, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', tarball)
  expect(await run(app, process.execPath, 'require.cjs')).toContain('round trip done')
  return (name) => run(app, process.execPath, 'peer.cjs', name)
}

test('it installs beside older peers, and each adapter works or says what it needs', async () => {
  const tryAdapter = await beside(
    'keyv@4',
    'abstract-level@1',
    'nats@2',
    '@nats-io/jetstream@3.0.0',
    '@nats-io/obj@3.0.0',
  )
  expect(await tryAdapter('keyv')).toBe('value\n')
  expect(await tryAdapter('level')).toContain('needs abstract-level 3')
  expect(await tryAdapter('jetstream')).toContain('found a connection from the older "nats" package')
})

test('it installs beside newer peers and prereleases, and each adapter works or says what it needs', async () => {
  const tryAdapter = await beside('keyv@6', 'abstract-level@2', '@nats-io/jetstream@3.0.0-10')
  expect(await tryAdapter('keyv')).toBe('value\n')
  expect(await tryAdapter('level')).toContain('needs abstract-level 3')
})

test('each adapter works with the newest release of its library', async () => {
  const { peerDependencies } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'))
  const names = [...Object.keys(peerDependencies), 'express', 'fastify', '@fastify/cookie']
  const newest = names.map((name) => `${name}@latest`)
  // npm's cache would otherwise decide what is newest.
  const app = await install(join(scratchDirectory(), 'app'), '--no-prefer-offline', tarball, ...newest)
  expect(await run(app, process.execPath, 'libraries.mjs')).toContain('libraries done')
})
