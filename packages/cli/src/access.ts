/** How a command holds a store: for as short a time as it can, and always closing it. */
import { existsSync, readdirSync, statSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { hasCode } from '@firkin/base'
import { type MergeSettings, open, type OpenOptions, type Store, type SubStore } from '@firkin/core'
import { AS_STORED, isReplicaDirectory } from '@firkin/core/internal'
import type { Command } from 'commander'
import { encryptionKeyOf } from './encryption-key.js'
import { Failure } from './failure.js'
import { stoppable } from './signals.js'
import type { SubOptions } from './syntax.js'
import { note } from './terminal/index.js'

/** What may be in the directory of a new store: the files of one that is being created, and those that nobody counts. */
const NOT_IN_THE_WAY =
  /^(values\.1|manifest\.next|(writer|shared)\..+|lost\+found|\.(DS_Store|gitignore|gitkeep|keep))$/

/** Which store a command is about. */
export interface StoreAddress {
  directory: string
  encryptionKey: Buffer | null
}

export function addressOf(program: Command, directory: string): StoreAddress {
  return { directory, encryptionKey: encryptionKeyOf(program) ?? null }
}

interface WriterOptions {
  mayCreate?: boolean
  sync?: false
  merge?: MergeSettings
}

async function openWithWarnings(directory: string, options: OpenOptions): Promise<Store> {
  const store = await open(directory, options)
  return store.on('warning', (warning) => note(warning.message))
}

/** A missing parent means a mistyped path, or a disk that is not mounted. */
export function missingParent(directory: string): string | undefined {
  const parent = dirname(resolve(directory))
  return existsSync(parent) ? undefined : `A new store needs a parent, and ${parent} does not exist.`
}

/** Why a store should not be created at a path that is probably mistyped, where no service would ever see the write. */
function objectionToCreating(directory: string): string | undefined {
  if (!statSync(directory, { throwIfNoEntry: false })?.isDirectory()) return missingParent(directory)
  if (readdirSync(directory).every((name) => NOT_IN_THE_WAY.test(name))) return undefined
  return 'A new store needs a directory that is new or empty.'
}

/**
 * Opens the store as shared, so that the command works beside a service that does, and does not keep one from starting.
 * The store never merges by itself: a command ends too soon to finish that, and does not know the service's settings.
 */
export async function openWriter(
  { directory, encryptionKey }: StoreAddress,
  { mayCreate = false, sync, merge }: WriterOptions = {},
): Promise<Store> {
  if (isReplicaDirectory(directory, encryptionKey ?? undefined)) {
    throw new Failure(
      `${directory} is a replica. A write here would never reach the writer, and the replica could not follow its ` +
        "stream again. Run the command on the writer's store.",
    )
  }
  const objection = mayCreate ? objectionToCreating(directory) : undefined
  try {
    return await openWithWarnings(directory, {
      shared: true,
      createIfMissing: mayCreate && !objection,
      encryptionKey,
      maxBytes: AS_STORED,
      sync,
      cacheSize: 0,
      merge: { ...merge, auto: false },
    })
  } catch (error) {
    throw objection && hasCode(error, 'FIRKIN_NOT_A_STORE')
      ? new Failure(`${error.message} ${objection}`, error.code)
      : error
  }
}

/** Opens the store as it is at this moment. That takes no lock, so it works beside a writer. */
export function openReader({ directory, encryptionKey }: StoreAddress): Promise<Store> {
  return openWithWarnings(directory, { readOnly: true, follow: false, encryptionKey })
}

/** Runs `work` on the store, and closes the store whatever the outcome. */
export async function withStore<T>(
  opening: Promise<Store>,
  work: (store: Store) => T | Promise<T>,
): Promise<T> {
  const store = await opening
  try {
    return await work(store)
  } finally {
    await store.close()
  }
}

/** Runs a short write. A signal lets it finish, so that the store is left closed. */
export function writeOnce<T>(opening: Promise<Store>, write: (store: Store) => Promise<T>): Promise<T> {
  return stoppable('The command had done its work.', async (signal) => {
    const result = await withStore(opening, write)
    signal.throwIfAborted()
    return result
  })
}

/** The sub-store that `--sub` names, or without that flag the store itself. */
export function subOf(store: Store, { sub = [] }: SubOptions): SubStore {
  return sub.reduce<SubStore>((parent, name) => parent.sub(name), store)
}
