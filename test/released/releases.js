import { createRequire } from 'node:module'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, inject } from 'vitest'
import { randomDocument } from '../support/documents.js'
import { Random } from '../support/seed.js'

const require = createRequire(import.meta.url)

function load(root) {
  const [index, record, jetstream] = ['index', 'record', 'jetstream'].map((name) =>
    require(join(root, `dist/${name}.cjs`)),
  )
  return { ...index, ...record, ...jetstream, root }
}

/** Pairs of a format and the last release that wrote it. */
export const RELEASES = inject('released').map(([format, root]) => [format, load(root)])
export const current = load(fileURLToPath(new URL('../..', import.meta.url)))

/** Values of every encoding, by key. The same for the same arguments. */
export function valuesOf(prefix, count = 120) {
  const random = new Random(count)
  const others = ['text', Buffer.of(1, 2), 7, new Map([[1n, new Date(5)]])]
  return new Map(
    Array.from({ length: count }, (_, index) => [
      `${prefix}${index}`,
      index % 4 === 0 ? random.pick(others) : randomDocument(random, `${prefix} ${index}`),
    ]),
  )
}

export async function putAll(db, values) {
  for (const [key, value] of values) await db.put(key, value)
}

export function expectToHold(db, ...values) {
  expect(new Map(db.entries())).toEqual(new Map(values.flatMap((some) => [...some])))
}
