import { readdirSync, writeSync } from 'node:fs'
import { open } from '../../../dist/index.mjs'
import { input } from './parent.js'

function look() {
  const locks = readdirSync(input.directory).filter((name) => name.endsWith('.lock')).length
  writeSync(1, `${JSON.stringify({ locks })}\n`)
}

process.prependListener('exit', look)
await open(input.directory)
process.prependListener('exit', look)
process.on('exit', look)
