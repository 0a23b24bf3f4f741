import { FirkinError, open, type OpenOptions, type Store, type SubStore } from '@firkin/core'
import { callsOf, checkOpenOptions, checkSubStoreName } from '@firkin/core/internal'
import { checkedPath, describe, invalidArgument, isObject, withOwnKey } from '@firkin/record'
import { Shelf } from './shelf.js'

/** Each directory's last open or close in this thread. The next waits for it, so calls apply in order across adapters. */
const latest = new Map<string, Promise<unknown>>()

function inTurn<T>(path: string, step: () => Promise<T>): Promise<T> {
  const result = (latest.get(path) ?? Promise.resolve()).then(step)
  const forget = (): void => void (latest.get(path) === settled && latest.delete(path))
  const settled: Promise<void> = result.then(forget, forget)
  latest.set(path, settled)
  return result
}

/** Refuses what is no object, so that the rest of an adapter's options can be taken apart. */
export function optionsOf<T extends object>(options: T | undefined): Partial<T> {
  if (options === undefined || isObject(options)) return options ?? {}
  throw invalidArgument(`Options must be an object, not ${describe(options)}.`)
}

/** What is behind an adapter: a store that it opens on first use and closes, or one that stays its caller's. */
export class Backing {
  /** The same for adapters that share their keys. */
  readonly label: string
  private readonly own: { path: string; options: OpenOptions } | undefined
  private opened: Promise<Shelf> | undefined
  private store: Store | undefined
  private closed: Promise<void> | undefined

  /** Refuses bad arguments at once. `adapter` names it in messages. With a `name`, it keeps to that sub-store. */
  constructor(
    private readonly adapter: string,
    where: unknown,
    options: OpenOptions,
    private readonly name?: string,
  ) {
    if (name !== undefined) checkSubStoreName(name)
    const given = callsOf(where)
    if (given) {
      const option = Object.entries(options).find(([, value]) => value !== undefined)?.[0]
      if (option) throw invalidArgument(`A ${adapter} on an open store has no option "${option}".`)
      this.opened = Promise.resolve(this.shelfIn(where as SubStore))
      this.label = `${given.engine.context.folder.path}:${given.space.prefix.text}${name}:`
    } else {
      const path = checkedPath(where, `directory of a ${adapter}, unless it is an open store,`)
      const shared = options.shared ?? !options.readOnly
      checkOpenOptions({ ...options, shared })
      this.own = { path, options: { ...withOwnKey(options), shared, keyEncoding: 'utf8' } }
      this.label = `${path}:${name}:`
    }
  }

  /** Always the same promise, so callers go on in call order. After a failure, the next call tries again. */
  shelf(): Promise<Shelf> {
    if (this.closed) {
      return Promise.reject(
        new FirkinError('FIRKIN_CLOSED', `This ${this.adapter} is closed. Make a new one.`),
      )
    }
    if (this.opened) return this.opened
    const { path, options } = this.own!
    const opened = inTurn(path, async () => this.shelfIn((this.store = await open(path, options))))
    opened.catch(() => (this.opened = undefined))
    return (this.opened = opened)
  }

  /** Twice is fine. */
  close(): Promise<void> {
    return (this.closed ??= this.own
      ? inTurn(this.own.path, async () => this.store?.close())
      : Promise.resolve())
  }

  private shelfIn(parent: SubStore): Shelf {
    return new Shelf(this.name === undefined ? parent : parent.sub(this.name))
  }
}
