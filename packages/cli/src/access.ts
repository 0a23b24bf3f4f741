/** How a command holds a store: for as short a time as it can, and always closing it. */
import { type MergeSettings, open, type OpenOptions, type Store } from '@firkin/core'
import { onEndAsReplica } from '@firkin/core/internal'
import type { Command } from 'commander'
import { encryptionKeyOf } from './encryption-key.js'
import { Failure } from './failure.js'
import { note } from './terminal/output.js'

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const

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

/** Never merges by itself: a command ends too soon to finish one, and does not know the owner's merge settings. */
export function openWriter(
  { directory, encryptionKey }: Site,
  createIfMissing: boolean,
  merge?: MergeSettings,
): Promise<Store> {
  return openNoting(directory, {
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

/** Turns the first SIGINT or SIGTERM into an abort, whose reason ends with `aftermath`. A second one kills. */
export async function stoppable<T>(aftermath: string, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController()
  const stopListening = (): void => STOP_SIGNALS.forEach((name) => process.off(name, stop))
  const stop = (name: NodeJS.Signals): void => {
    stopListening()
    controller.abort(new Failure(`Stopped by ${name}. ${aftermath}`.trimEnd(), 'ABORT_ERR'))
  }
  for (const name of STOP_SIGNALS) process.on(name, stop)
  try {
    return await work(controller.signal)
  } finally {
    stopListening()
  }
}
