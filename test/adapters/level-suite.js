// Runs abstract-level's own suite on the built adapter, in the directory given, and prints TAP.
import { join } from 'node:path'
import suite from 'abstract-level/test/index.js'
import test from 'tape'
import { FirkinLevel } from '../../dist/level.mjs'

const directory = process.argv[2]
let count = 0

suite({ test, factory: (options) => new FirkinLevel(join(directory, String(++count)), options) })
