import { describe, invalidArgument, refuseOptions } from '@firkin/base'
import type { AnyKey, IndexView, Page, RangeIterator } from '../api/index.js'
import { keyRangeOf, type View } from '../directory/index.js'
import { anIndexName, countIn, KEY_ORDER, type SecondaryIndex } from '../indexes/index.js'
import type { Keyspace } from '../keys/index.js'
import { readPage } from './page.js'
import { type RangeItem, type RangeParts, RangeReader } from './range-reader.js'

/**
 * What a view is taken for: to be read within one call, to outlast the call in an iterator, or for a count, which adds
 * up the index's weights and reads no keys.
 */
export type Purpose = 'call' | 'iterator' | 'count'

/** Takes a view of a store or of a snapshot. The caller must release the view. */
export type ViewSource = (purpose: Purpose) => { view: View; parts: RangeParts }

export function checkIndexName(name: unknown): asserts name is string {
  if (!anIndexName.accepts(name))
    throw invalidArgument(`An index's name must be ${anIndexName.expected}, not ${describe(name)}.`)
}

function withView<T>(source: ViewSource, purpose: Purpose, read: (view: View, parts: RangeParts) => T): T {
  const { view, parts } = source(purpose)
  try {
    return read(view, parts)
  } finally {
    view.release()
  }
}

/** What `page` returns for a store or a sub-store, in the order of its keys. */
export function pageOfKeys(source: ViewSource, space: Keyspace, options: unknown): Page<unknown, AnyKey> {
  const rangeOf = (input: unknown) => keyRangeOf(space.range(input))
  const paged = { order: KEY_ORDER, keys: space, base: space.prefix.bytes, rangeOf }
  return withView(source, 'call', (view, parts) => readPage(parts, view, paged, options))
}

/**
 * Reads a secondary index, and is what `store.index(name)` returns. It keeps only the name, and looks that up at each
 * call.
 */
export class IndexReader implements Record<keyof IndexView, unknown> {
  readonly #source: ViewSource
  readonly #space: Keyspace
  readonly #named: { prefix: string; name: string }

  constructor(source: ViewSource, space: Keyspace, name: unknown) {
    checkIndexName(name)
    this.#source = source
    this.#space = space
    this.#named = { prefix: space.prefix.text, name }
    this.#use('call', () => {})
  }

  get(tuple: unknown, options?: unknown): unknown {
    refuseOptions(options, "an index's get")
    return this.#use('call', (index, view, { records, values }) => {
      const found = index.first(view, tuple, "The argument of an index's get")
      return found && values.decode(records.read(found.entry, found))
    })
  }

  entries(range?: unknown): RangeIterator<unknown> {
    return this.#read(range, 'entries')
  }

  keys(range?: unknown): RangeIterator<unknown> {
    return this.#read(range, 'keys')
  }

  values(range?: unknown): RangeIterator<unknown> {
    return this.#read(range, 'values')
  }

  count(range?: unknown): number {
    return this.#use('count', (index, view) => countIn(view, index, index.rangeOf(range)))
  }

  page(options?: unknown): Page<unknown, AnyKey> {
    return this.#use('call', (order, view, parts) => {
      const rangeOf = (input: unknown) => order.rangeOf(input)
      return readPage(parts, view, { order, keys: this.#space, base: order.idBytes, rangeOf }, options)
    })
  }

  #read(input: unknown, item: RangeItem): RangeIterator<unknown> {
    return this.#use('iterator', (index, view, parts) => {
      const range = index.rangeOf(input)
      return new RangeReader(parts, view.retain(), range, item, this.#space, index)
    })
  }

  #use<T>(purpose: Purpose, read: (index: SecondaryIndex, view: View, parts: RangeParts) => T): T {
    return withView(this.#source, purpose, (view, parts) =>
      read(parts.catalogs.of(view).requireReady(this.#named), view, parts),
    )
  }
}
