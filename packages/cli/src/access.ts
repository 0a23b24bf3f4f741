/** How a command holds a store: for as short a time as it can, and always closing it. */
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { checkedPath, hasCode } from '@firkin/base'
import { type MergeSettings, open, type OpenOptions, type Progress, type Store } from '@firkin/core'
import { AS_STORED, isReplicaDirectory, REBUILD_CHANNEL } from '@firkin/core/internal'
import type { Command } from 'commander'
import { encryptionKeyOf } from './encryption-key.js'
import { Failure } from './failure.js'
import { objectionToCreating } from './new-store.js'
import { stoppable } from './signals.js'
import { note, reportBytes, withProgress } from './terminal/index.js'

/** Which store a command is about. */
export interface StoreAddress {
  directory: string
  encryptionKey: Buffer | null
}

export function addressOf(program: Command, directory: string): StoreAddress {
  checkedPath(directory, 'directory of a store')
  return { directory, encryptionKey: encryptionKeyOf(program) ?? null }
}

interface WriterOptions {
  mayCreate?: boolean
  sync?: false
  merge?: MergeSettings
}

/** Opening takes long if the index must be rebuilt, as that of a backup or of an older release's store must. */
async function openWithWarnings(directory: string, options: OpenOptions): Promise<Store> {
  const store = await withProgress('Opening', (report) => {
    const show = (progress: unknown): void =>
      reportBytes(report, 'rebuilding the index: ')(progress as Progress)
    subscribe(REBUILD_CHANNEL, show)
    return open(directory, options).finally(() => unsubscribe(REBUILD_CHANNEL, show))
  })
  return store.on('warning', (warning) => note(warning.message))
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

/** Runs `work` on the store as it is at this moment. That takes no lock, so it works beside a writer. */
export function withReader<T>(
  program: Command,
  directory: string,
  work: (store: Store) => T | Promise<T>,
  { follow = false } = {},
): Promise<T> {
  const { encryptionKey } = addressOf(program, directory)
  return withStore(openWithWarnings(directory, { readOnly: true, follow, encryptionKey }), work)
}

/** Runs a short write. A signal lets it finish, so that the store is left closed. */
export function withWriter<T>(
  program: Command,
  directory: string,
  write: (store: Store) => Promise<T>,
  options?: WriterOptions,
): Promise<T> {
  return stoppable('The command had done its work.', async (signal) => {
    const result = await withStore(openWriter(addressOf(program, directory), options), write)
    signal.throwIfAborted()
    return result
  })
}
