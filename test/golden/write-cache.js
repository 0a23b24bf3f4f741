// Wrote format-2/cache: node test/golden/write-cache.js DIRECTORY. It refuses a directory that exists.
import { mkdirSync } from 'node:fs'
import { open } from '../../dist/index.mjs'
import { CACHE_BYTES, TUPLES } from './contents.js'

mkdirSync(process.argv[2])
const db = await open(process.argv[2], { maxBytes: CACHE_BYTES })
const tuples = db.sub('outer').sub('tuples', { keyEncoding: 'tuple' })
await Promise.all(TUPLES.map((tuple, index) => tuples.put(tuple, index)))
await db.close()
