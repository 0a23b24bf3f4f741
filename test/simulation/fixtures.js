// For tests that stage one particular failure on the simulated machine.
import { INDEX_FILE } from '../support/index-files.js'
import { Machine, STORE } from './machine.js'

export const MANUAL = { partitionSize: 4096, merge: { auto: false } }

export function text(label, length = 300) {
  return String(label).padEnd(length, '.')
}

/** A machine on which a small store behaves as it does in real life: it checks its index at `open`, and seldom flushes. */
export function newMachine(seed = 1, options = undefined) {
  return likeReal(new Machine(seed, options))
}

export function likeReal(machine) {
  Object.assign(machine.thresholds, {
    checkedIndexBytes: Infinity,
    segmentBytes: Infinity,
    maxTableBytes: Infinity,
    reservedVersions: 2 ** 24,
  })
  return machine
}

export function contentsOf(store) {
  return Object.fromEntries(store.entries())
}

export function filesOf(machine, pattern = /./) {
  return machine.fs
    .names(STORE)
    .filter((name) => pattern.test(name))
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
}

export const PARTITIONS = /^values\./

export function read(machine, name) {
  return machine.fs.bytesOf(`${STORE}/${name}`)
}

/** Without `bytes`, removes the file. */
export function replace(machine, name, bytes) {
  machine.fs.replace(`${STORE}/${name}`, bytes)
}

export function loseIndex(machine) {
  for (const name of filesOf(machine, INDEX_FILE)) replace(machine, name)
}

export function flip(machine, name, offset, mask = 1) {
  const bytes = read(machine, name)
  bytes[offset] ^= mask
  replace(machine, name, bytes)
}

/** Where the newest put of `key` with this string value is: its record's start, and its value's. */
export function locate(machine, key, value) {
  for (const file of filesOf(machine, PARTITIONS).reverse()) {
    const at = read(machine, file).lastIndexOf(key + value)
    if (at >= 0) return { file, offset: at - 28, valueOffset: at + key.length }
  }
  throw new Error(`No partition has ${key}.`)
}

/** Puts `count` keys, each with a value that names it, and returns them as an object. */
export async function fill(store, count, label = 'v', prefix = 'key') {
  const entries = Array.from({ length: count }, (_, index) => [`${prefix}${index}`, text(`${label}${index}`)])
  for (const [key, value] of entries) await store.put(key, value)
  return Object.fromEntries(entries)
}

/** Keeps every open file's bytes, so that a test can show that nothing changed them. */
export function imageOf(machine) {
  return Object.fromEntries(
    filesOf(machine, /^(?!damaged)/).map((name) => [name, read(machine, name).toString('latin1')]),
  )
}
