import { inspect, promisify } from 'node:util'
import { verify } from '@firkin/core'
import { createStorage } from 'unstorage'
import { expect, test } from 'vitest'
import { KeyvFirkin } from '../../packages/adapters/src/keyv/index.ts'
import { FirkinRateLimitStore } from '../../packages/adapters/src/rate-limit/index.ts'
import { FirkinSessionStore } from '../../packages/adapters/src/session/index.ts'
import firkinDriver from '../../packages/adapters/src/unstorage/index.ts'
import { scratchDirectory } from '../support/scratch.js'

const newKey = () => Buffer.alloc(32, 0xab)
/** As a `Buffer` and as a `Uint8Array`. */
const SHOWN_KEY = /ab ab ab|171,\s+171,\s+171/

test.each([
  {
    name: 'Keyv',
    make: (directory, options) => new KeyvFirkin(directory, options),
    write: (adapter) => adapter.set('key', 'value'),
    close: (adapter) => adapter.disconnect(),
  },
  {
    name: 'sessions',
    make: (directory, options) => new FirkinSessionStore(directory, options),
    write: (adapter) => promisify(adapter.set).call(adapter, 'key', {}),
    close: (adapter) => adapter.close(),
  },
  {
    name: 'rate limits',
    make: (directory, options) => new FirkinRateLimitStore(directory, options),
    write: (adapter) => adapter.increment('key'),
    close: (adapter) => adapter.shutdown(),
  },
  {
    name: 'unstorage',
    make: (base, options) => firkinDriver({ base, ...options }),
    write: (driver) => createStorage({ driver }).setItem('key', 'value'),
    close: (driver) => driver.dispose(),
  },
])('the adapter for $name takes a copy of its key, and does not show it', async ({ make, write, close }) => {
  const [directory, encryptionKey] = [scratchDirectory(), newKey()]
  const adapter = make(directory, { encryptionKey })
  expect(inspect(adapter, { depth: Infinity, showHidden: true })).not.toMatch(SHOWN_KEY)
  encryptionKey.fill(0)
  await write(adapter)
  await close(adapter)
  expect(await verify(directory, { encryptionKey: newKey() })).toMatchObject({ ok: true, records: 1 })
})
