import { copyOptions } from '@firkin/base'
import type { AnyKey, OpenOptions, Store, SubStore } from '@firkin/core'
import { withOwnKey } from '@firkin/files'

/** Where an adapter keeps its data: a directory, which it opens as shared; `':memory:'`, for a store of its own; or an open store or sub-store. */
export type AdapterSite = string | URL | Store<unknown, AnyKey> | SubStore<unknown, AnyKey>

/** For an adapter that is given a directory: the options of `open`, but `shared` defaults to `true`. */
export type AdapterOpenOptions = Omit<OpenOptions, 'keyEncoding'>

/** The options of an adapter that keeps to a sub-store. */
export interface AdapterOptions extends AdapterOpenOptions {
  /** The sub-store's name. By default it is that of the adapter's entry point, such as `'session'`. */
  name?: string
}

/** A plain copy of an adapter's options, getters included, with its own copy of an encryption key. */
export function optionsOf<T extends object>(options: T | undefined): Partial<T> {
  return options === undefined ? {} : (withOwnKey(copyOptions(options)) as Partial<T>)
}
