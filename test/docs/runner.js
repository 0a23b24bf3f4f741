/** A program that runs the compiled samples that standard input lists, one by one, and prints a line of JSON for each. */
import { readFileSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { formatWithOptions, inspect } from 'node:util'
import { open } from '../../dist/index.mjs'

for (const { path, directory, needsStore } of JSON.parse(readFileSync(0, 'utf8'))) {
  const outcome = { printed: [] }
  console.log = (...values) => outcome.printed.push(formatWithOptions({ breakLength: Infinity }, ...values))
  process.chdir(directory)
  globalThis.db = needsStore ? await open('./db') : undefined
  try {
    await import(pathToFileURL(path))
  } catch (error) {
    outcome.error = inspect(error)
  }
  await globalThis.db?.close()
  process.stdout.write(`${JSON.stringify(outcome)}\n`)
}
