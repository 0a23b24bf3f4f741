import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { hasCode, IN_MEMORY, invalidArgument } from '@firkin/base'
import { FirkinError, open, type OpenOptions, type Store } from '@firkin/core'
import { OPEN_RULES } from '@firkin/core/internal'
import type { LevelOpenOptions } from './types.js'

export function requireLocation(location: unknown): string {
  if (typeof location === 'string' && location !== '') return location
  throw new TypeError("The first argument 'location' must be a non-empty string")
}

export async function refuseLevelDb(location: string): Promise<void> {
  if (await holdsLevelDb(location)) {
    throw new FirkinError(
      'FIRKIN_NOT_A_STORE',
      `${location} holds a LevelDB database, which Firkin cannot read. Copy its entries into a new directory: ` +
        'read them with the iterator of a ClassicLevel and write them with the batch of a FirkinLevel, with ' +
        `'buffer' encodings on both. Firkin's docs/migrating.md has the code.`,
    )
  }
}

/** Opens a store by Level's rules. Its messages have the words that Level's users match on. */
export async function openStore(location: string, options: LevelOpenOptions): Promise<Store> {
  if (location === IN_MEMORY) return open(location, storeOptions(options))
  await refuseLevelDb(location)
  if (options.errorIfExists && (await holdsStore(location, options)))
    throw invalidArgument(`A store exists in ${location}, and errorIfExists is true.`)
  try {
    return await open(location, storeOptions(options))
  } catch (cause) {
    if (options.createIfMissing || !hasCode(cause, 'FIRKIN_NOT_A_STORE')) throw cause
    const message = `The store does not exist, and createIfMissing is false: ${cause.message}`
    throw new FirkinError('FIRKIN_NOT_A_STORE', message, { cause })
  }
}

/**
 * Level passes along options that are meant for others, such as LevelDB's tuning, and `open` would refuse them. An option
 * that was left out stays out, since `open` tells that from one that is `undefined`.
 */
function storeOptions(options: LevelOpenOptions): OpenOptions {
  const known = Object.entries(options).filter(([name]) => Object.hasOwn(OPEN_RULES, name))
  const picked: OpenOptions = Object.fromEntries(known)
  // Level's option of this name has other values, and abstract-level applies it.
  delete picked.keyEncoding
  // Other engines take the name of an algorithm here.
  if (typeof picked.compression !== 'boolean') delete picked.compression
  return picked
}

async function holdsLevelDb(location: string): Promise<boolean> {
  // If the directory cannot be read, opening the store says why.
  const current = await readFile(join(location, 'CURRENT'), 'latin1').catch(() => '')
  return /^MANIFEST-\d+/.test(current)
}

async function holdsStore(location: string, { encryptionKey }: LevelOpenOptions): Promise<boolean> {
  try {
    await (await open(location, { readOnly: true, follow: false, encryptionKey })).close()
    return true
  } catch (error) {
    if (hasCode(error, 'FIRKIN_NOT_A_STORE')) return false
    throw error
  }
}
