// Runs abstract-level's own suite on the built adapter, in the directory given, and prints TAP.
// Further arguments, such as `batch`, name the only parts of the suite to run.
import { createRequire } from 'node:module'
import { join } from 'node:path'
import suite from 'abstract-level/test/index.js'
import test from 'tape'
import { FirkinLevel } from '../../dist/level.mjs'

const require = createRequire(import.meta.url)
const [directory, ...parts] = process.argv.slice(2)
let count = 0
const setup = { test, factory: (options) => new FirkinLevel(join(directory, String(++count)), options) }

if (parts.length === 0) suite(setup)
for (const part of parts) require(`abstract-level/test/${part}-test.js`).all(test, suite.common(setup))
