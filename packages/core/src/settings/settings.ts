import {
  aBoolean,
  aFunction,
  anInteger,
  anObject,
  aNumber,
  aSignal,
  checkOptions,
  either,
  invalidArgument,
  oneOf,
  type Rule,
  type Rules,
} from '@firkin/base'
import { anEncryptionKey, EncryptionKey } from '@firkin/files'
import type {
  HistoryOptions,
  MergeOptions,
  MergeSettings,
  MergeWindow,
  OpenOptions,
  TaskOptions,
} from '../api/index.js'

const KiB = 1024
const MiB = 1024 * KiB
const MAX_TIMER_MS = 2 ** 31 - 1

/** The options of `open`, checked, with their defaults filled in. */
export type Settings = Required<
  Omit<OpenOptions, 'sync' | 'merge' | 'history' | 'maxBytes' | 'compression' | 'encryptionKey'>
> & {
  /** As it was given: `true` overrules the calls, and `undefined` is only their default. */
  sync: boolean | undefined
  merge: Required<Omit<MergeSettings, 'window'>> & Pick<MergeSettings, 'window'>
  /** `undefined` keeps what is stored. */
  history: false | HistoryOptions | undefined
  compression: boolean | undefined
  /** `'as stored'` accepts whatever cap the store has. `undefined` is refused by a store that has one. */
  maxBytes: number | 'as stored' | undefined
  encryptionKey: EncryptionKey | undefined
  /** `encryptionKey` was given as `undefined`, as a secret that failed to load is. No store is created like that. */
  isKeyMissing: boolean
}

/** A `maxBytes` that keeps whatever cap a store has, for tools that work on any store. */
export const AS_STORED = Symbol.for('firkin.asStored') as unknown as number

const aDuration = aNumber('a number of milliseconds, 0 or more', (ms) => ms >= 0)

export const aRatio = aNumber('a number from 0 to 1', (ratio) => ratio >= 0 && ratio <= 1)
export const aKeyEncoding = oneOf('utf8', 'binary', 'tuple')
export const aLifetime = aNumber('a number of milliseconds above 0, or Infinity', (ms) => ms > 0)

const aWindow: Rule = {
  ...anObject<MergeWindow>({ startHour: anInteger(0, 23), endHour: anInteger(0, 24) }),
  expected: 'an object with a startHour and a different endHour',
  accepts(value) {
    const { startHour, endHour } = (value ?? {}) as Partial<MergeWindow>
    return startHour !== undefined && endHour !== undefined && startHour !== endHour
  },
}

export const OPEN_RULES: Rules<OpenOptions> = {
  createIfMissing: aBoolean,
  sync: aBoolean,
  syncInterval: aNumber(
    `a number of milliseconds up to ${MAX_TIMER_MS}`,
    (ms) => ms >= 0 && ms <= MAX_TIMER_MS,
  ),
  partitionSize: anInteger(4 * KiB, 1024 * MiB),
  indexMemory: anInteger(MiB, 2 ** 39),
  expectedKeys: anInteger(0, 500_000_000),
  cacheSize: anInteger(0, 2 ** 39),
  merge: anObject<MergeSettings>({
    auto: aBoolean,
    deadRatio: aRatio,
    threads: anInteger(1, 64),
    bytesPerSecond: aNumber('a number above 0', (rate) => rate > 0),
    window: aWindow,
  }),
  history: either(aBoolean, anObject<HistoryOptions>({ versions: anInteger(0), age: aDuration })),
  maxBytes: {
    expected: 'an integer, 1 or more, or Infinity',
    accepts: (bytes, name) => bytes === Infinity || bytes === AS_STORED || anInteger(1).accepts(bytes, name),
  },
  compression: aBoolean,
  encryptionKey: anEncryptionKey,
  keyEncoding: aKeyEncoding,
  shared: aBoolean,
  readOnly: aBoolean,
  follow: aBoolean,
}

export const TASK_RULES: Rules<TaskOptions> = { signal: aSignal, onProgress: aFunction }
export const MERGE_RULES: Rules<MergeOptions> = { ...TASK_RULES, deadRatio: aRatio }

export function settingsOf(options: unknown): Settings {
  const given = checkOptions(options, OPEN_RULES)
  const { merge = {}, history, maxBytes, readOnly = false, follow = readOnly } = given
  if (follow && !readOnly)
    throw invalidArgument('The option "follow" needs "readOnly": a writer is never behind.')
  if (history && Number.isFinite(maxBytes))
    throw invalidArgument('The options "maxBytes" and "history" exclude each other: a cache keeps no past.')
  return {
    createIfMissing: given.createIfMissing ?? true,
    sync: given.sync,
    syncInterval: given.syncInterval ?? 1000,
    partitionSize: given.partitionSize ?? 64 * MiB,
    indexMemory: given.indexMemory ?? 128 * MiB,
    expectedKeys: given.expectedKeys ?? 0,
    cacheSize: given.cacheSize ?? 64 * MiB,
    merge: {
      auto: merge.auto ?? true,
      deadRatio: merge.deadRatio ?? 0.5,
      threads: merge.threads ?? 1,
      bytesPerSecond: merge.bytesPerSecond ?? Infinity,
      window: merge.window,
    },
    history: history === true ? {} : history,
    maxBytes: maxBytes === AS_STORED ? 'as stored' : maxBytes,
    compression: given.compression,
    encryptionKey: EncryptionKey.of(given.encryptionKey),
    isKeyMissing: 'encryptionKey' in given && given.encryptionKey === undefined,
    keyEncoding: given.keyEncoding ?? 'utf8',
    shared: given.shared ?? false,
    readOnly,
    follow,
  }
}
