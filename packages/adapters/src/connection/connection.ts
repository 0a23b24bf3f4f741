import { randomUUID } from 'node:crypto'
import { checkedPath, IN_MEMORY, invalidArgument } from '@firkin/base'
import { FirkinError, open, type OpenOptions, type Store, type SubStore } from '@firkin/core'
import { checkOpenOptions, checkSubStoreName, internalsOf } from '@firkin/core/internal'
import { StringKeyStore } from './string-key-store.js'

/** Each directory's last open or close in this thread. The next waits for it, so calls apply in order across adapters. */
const latest = new Map<string, Promise<unknown>>()

function inTurn<T>(path: string, step: () => Promise<T>): Promise<T> {
  if (path === IN_MEMORY) return step()
  const result = (latest.get(path) ?? Promise.resolve()).then(step)
  const forget = (): void => void (latest.get(path) === settled && latest.delete(path))
  const settled: Promise<void> = result.then(forget, forget)
  latest.set(path, settled)
  return result
}

/** An adapter's way to its store: a directory that it opens on first use and closes, or a store that stays its caller's. */
export class Connection {
  /** Equal for two connections exactly if they reach the same keys. */
  readonly id: string
  readonly #adapterName: string
  readonly #subStoreName: string | undefined
  readonly #directory: { path: string; options: OpenOptions } | undefined
  readonly #calls = new Set<Promise<unknown>>()
  #ownStore: Store | undefined
  #opened: Promise<StringKeyStore> | undefined
  #closed: Promise<void> | undefined

  /** Refuses bad arguments at once. With a `subStoreName`, the connection reaches only that sub-store. */
  constructor(adapterName: string, where: unknown, options: OpenOptions, subStoreName?: string) {
    if (subStoreName !== undefined) checkSubStoreName(subStoreName)
    this.#adapterName = adapterName
    this.#subStoreName = subStoreName
    const given = internalsOf(where)
    if (given) {
      const option = Object.entries(options).find(([, value]) => value !== undefined)?.[0]
      if (option) throw invalidArgument(`A ${adapterName} on an open store has no option "${option}".`)
      this.#opened = Promise.resolve(this.#keysIn(where as SubStore))
      this.id = `${given.place}:${given.prefix}${subStoreName}:`
    } else {
      const isInMemory = where === IN_MEMORY
      const path = isInMemory
        ? IN_MEMORY
        : checkedPath(where, `directory of a ${adapterName}, unless it is an open store,`)
      const shared = options.shared ?? !(options.readOnly || isInMemory)
      checkOpenOptions({ ...options, shared })
      this.#directory = { path, options: { ...options, shared, keyEncoding: 'utf8' } }
      this.id = `${isInMemory ? randomUUID() : path}:${subStoreName}:`
    }
  }

  /** Makes a call once the store is open. Calls start in the order of asking, and `close` waits for their end. */
  use<T>(call: (store: StringKeyStore) => T | Promise<T>): Promise<T> {
    if (this.#closed) {
      return Promise.reject(
        new FirkinError('FIRKIN_CLOSED', `This ${this.#adapterName} is closed. Make a new one.`),
      )
    }
    const result: Promise<T> = (this.#opened ??= this.#open())
      .then(call)
      .finally(() => this.#calls.delete(result))
    this.#calls.add(result)
    return result
  }

  /** Closes the store if this connection opened it. A second call gives the same promise. */
  close(): Promise<void> {
    const finish = async (): Promise<void> => {
      await Promise.allSettled(this.#calls)
      await this.#ownStore?.close()
    }
    return (this.#closed ??= this.#directory ? inTurn(this.#directory.path, finish) : finish())
  }

  /** A failure is not remembered, so the next call tries again. */
  #open(): Promise<StringKeyStore> {
    const { path, options } = this.#directory!
    const opened = inTurn(path, async () => this.#keysIn((this.#ownStore = await open(path, options))))
    opened.catch(() => (this.#opened = undefined))
    return opened
  }

  #keysIn(store: SubStore): StringKeyStore {
    return new StringKeyStore(this.#subStoreName === undefined ? store : store.sub(this.#subStoreName))
  }
}
