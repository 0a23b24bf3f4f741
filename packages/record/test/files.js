import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Scanner, Writer } from '@firkin/record'
import { expect, onTestFinished } from 'vitest'
import { scratchDirectory } from '../../../test/support/scratch.js'

export const FILE_HEADER_BYTES = 64
export const RECORD_HEADER_BYTES = 28

export function scratchFile() {
  return join(scratchDirectory(), 'log')
}

/** Opens a `Writer`, `Reader` or `Scanner` until the running test ends. */
export function opened(Tool, path, options) {
  const tool = Tool.open(path, options)
  onTestFinished(() => tool.close())
  return tool
}

/** A closed file with these `[key, value]` records. One without a value is a tombstone. */
export function fileWith(records) {
  const path = scratchFile()
  const writer = Writer.open(path, { buffered: true })
  const offsets = records.map(([key, value]) =>
    value === undefined ? writer.writeTombstone(key) : writer.writeKeyValue(key, value),
  )
  writer.close()
  return { path, offsets }
}

export function recordsIn(path) {
  const scanner = Scanner.open(path)
  try {
    return [...scanner]
  } finally {
    scanner.close()
  }
}

export function flipBit(path, offset, bit = 0) {
  const bytes = readFileSync(path)
  bytes[offset] ^= 1 << bit
  writeFileSync(path, bytes)
}

export function failure(code, fields) {
  return expect.objectContaining({ name: 'FirkinError', code: `FIRKIN_${code}`, ...fields })
}
