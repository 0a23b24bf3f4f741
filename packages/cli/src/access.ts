/** How a command holds a store: for as short a time as it can, and always closing it. */
import { type MergeSettings, open, type OpenOptions, type Store, type SubStore } from '@firkin/core'
import { onEndAsReplica } from '@firkin/core/internal'
import type { Command } from 'commander'
import { encryptionKeyOf } from './encryption-key.js'
import { stoppable } from './signals.js'
import type { SubOptions } from './syntax.js'
import { note } from './terminal/output.js'

/** Which store a command is about. */
export interface Site {
  directory: string
  encryptionKey: Buffer | undefined
}

export function siteOf(program: Command, directory: string): Site {
  return { directory, encryptionKey: encryptionKeyOf(program) }
}

async function openNoting(directory: string, options: OpenOptions): Promise<Store> {
  const store = await open(directory, options)
  onEndAsReplica(store, () =>
    note(
      `${directory} was a replica. It now has a write of its own, and cannot follow its stream again. ` +
        'For a new replica, replicate into an empty directory.',
    ),
  )
  return store.on('warning', (warning) => note(warning.message))
}

/**
 * Shared, so that it works beside a service that is, and does not keep one from starting. It never merges by itself: a
 * command ends too soon to finish one, and does not know the service's merge settings.
 */
export function openWriter(
  { directory, encryptionKey }: Site,
  createIfMissing: boolean,
  merge?: MergeSettings,
): Promise<Store> {
  return openNoting(directory, {
    shared: true,
    createIfMissing,
    encryptionKey,
    cacheSize: 0,
    merge: { ...merge, auto: false },
  })
}

/** Takes no lock, so it works beside a writer. */
export function openReader({ directory, encryptionKey }: Site): Promise<Store> {
  return openNoting(directory, { readOnly: true, encryptionKey })
}

/** Resolves only once the store is closed, and so once its writes are on the disk. */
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

/** For a short write, which a signal lets finish, so that the store is left closed. */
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
