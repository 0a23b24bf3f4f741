import { rowsOf } from '../src/import/format.ts'
import { entryMaker } from '../src/import/keys.ts'
import { ExactJson } from '../src/json/exact.ts'

/** What `firkin import` would store with these flags, and what it would say. */
export async function read(input, flags = { key: 'zip' }, chunkBytes = 1000) {
  const bytes = Buffer.from(input)
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes)
  }
  const request = { path: '-', ...flags }
  const entryOf = entryMaker(request)
  const json = new ExactJson(() => {})
  const notes = []
  const result = { keys: [], values: [] }
  let line
  try {
    for await (const rows of rowsOf(chunks(), request, json, notes)) {
      for (const row of rows) {
        line = row.line
        const { key, value } = entryOf(row)
        line = undefined
        result.keys.push(key)
        result.values.push(value)
      }
    }
  } catch (error) {
    result.error = line ? `Line ${line}: ${error.message}` : error.message
  }
  return { ...result, notes: [...notes, ...json.notes].join(' ') }
}

export const latin1 = (text) => Buffer.from(text, 'latin1')
