import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import keyvTestSuite, { keyvIteratorTests } from '@keyv/test-suite'
import Keyv from 'keyv'
import * as vitest from 'vitest'
import { KeyvFirkin } from '../../packages/adapters/src/keyv/index.ts'

const directory = mkdtempSync(join(tmpdir(), 'firkin-test-'))
const adapters = []

function adapter() {
  adapters.push(new KeyvFirkin(directory))
  return adapters.at(-1)
}

vitest.afterAll(async () => {
  await Promise.all(adapters.map((adapter) => adapter.disconnect()))
  rmSync(directory, { recursive: true })
})

keyvTestSuite(vitest, Keyv, adapter)
keyvIteratorTests(vitest, Keyv, adapter)
