import { IN_MEMORY } from '@firkin/base'
import type { AnyKey, KeyOutput, OpenOptions, Tuple } from '../api/index.js'
import {
  Context,
  provideDirectory,
  ReaderEngine,
  requestInMemory,
  requestOf,
  underLock,
  WriterEngine,
} from '../engines/index.js'
import { type Environment, nodeEnvironment, perThread } from '../runtime/index.js'
import { openHandle } from '../sharing/index.js'
import { Store } from './store.js'

/**
 * Opens the store in a directory, and by default creates it. After a clean close this takes milliseconds, whatever
 * the store's size; after a crash it also replays the log since the last checkpoint. `V` is the type of the values,
 * and `K` that of the keys, such as `string` or `[string, number]`. The directory `':memory:'` gives a new, private
 * store that touches no file, and ends at `close`.
 */
export function open<V = unknown, K extends Tuple = Tuple>(
  directory: string | URL,
  options: OpenOptions & { keyEncoding: 'tuple' },
): Promise<Store<V, K>>
/** Opens the store in a directory, and by default creates it. `V` is the type of the values, and `K` of the keys. */
export function open<V = unknown, K extends AnyKey = KeyOutput>(
  directory: string | URL,
  options?: OpenOptions,
): Promise<Store<V, K>>
export function open(directory: string | URL, options?: OpenOptions): Promise<unknown> {
  return options?.shared ? openInFirstCopy(directory, options) : openHere(directory, options)
}

function openHere(directory: unknown, options: unknown): Promise<unknown> {
  return openIn(nodeEnvironment, directory, options)
}

/** So that all the shared handles of a thread have one index, however often this module is loaded. */
const openInFirstCopy = perThread('open', openHere)

/** @internal */
export async function openIn<V>(
  environment: Environment,
  directory: unknown,
  options?: unknown,
): Promise<Store<V>> {
  const request =
    directory === IN_MEMORY
      ? requestInMemory(environment, options)
      : requestOf(environment, directory, options)
  if (request.settings.readOnly) return new Store(await ReaderEngine.open(new Context(request)))
  await provideDirectory(request)
  if (request.settings.shared) return new Store(await openHandle(request))
  return new Store(await underLock(request, (context, unlock) => WriterEngine.open(context, unlock)))
}
