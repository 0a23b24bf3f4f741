import {
  aBoolean,
  aFunction,
  anEncryptionKey,
  anInteger,
  anObject,
  aNumber,
  aSignal,
  checkOptions,
  either,
  EncryptionKey,
  invalidArgument,
  oneOf,
  type Rule,
  type Rules,
} from '@firkin/record'
import type { HistoryOptions, MergeSettings, MergeWindow, OpenOptions, TaskOptions } from './api.js'

const KiB = 1024
const MiB = 1024 * KiB
const MAX_TIMER_MS = 2 ** 31 - 1

/** The options of `open`, checked, with their defaults filled in. */
export type Settings = Required<
  Omit<OpenOptions, 'merge' | 'history' | 'maxBytes' | 'compression' | 'encryptionKey'>
> & {
  merge: Required<Omit<MergeSettings, 'window'>> & Pick<MergeSettings, 'window'>
  /** `undefined` keeps what is stored. */
  history: false | HistoryOptions | undefined
  /** Likewise. */
  maxBytes: number | undefined
  compression: boolean | undefined
  encryptionKey: EncryptionKey | undefined
}

const aDuration = aNumber('a number of milliseconds, 0 or more', (ms) => ms >= 0)

export const aKeyEncoding = oneOf('utf8', 'binary', 'tuple')
export const aLifetime = aNumber('a number of milliseconds above 0, or Infinity', (ms) => ms > 0)

const windowRules = anObject<MergeWindow>({ startHour: anInteger(0, 23), endHour: anInteger(0, 24) })

const aWindow: Rule = {
  expected: 'an object with a startHour and a different endHour',
  accepts(value, name) {
    if (!windowRules.accepts(value, name)) return false
    const { startHour, endHour } = value as Partial<MergeWindow>
    return startHour !== undefined && endHour !== undefined && startHour !== endHour
  },
}

const OPEN_RULES: Rules<OpenOptions> = {
  createIfMissing: aBoolean,
  sync: aBoolean,
  syncInterval: aNumber(
    `a number of milliseconds up to ${MAX_TIMER_MS}`,
    (ms) => ms >= 0 && ms <= MAX_TIMER_MS,
  ),
  partitionSize: anInteger(4 * KiB, 1024 * MiB),
  expectedKeys: anInteger(0, 500_000_000),
  cacheSize: anInteger(0, 2 ** 39),
  merge: anObject<MergeSettings>({
    auto: aBoolean,
    deadRatio: aNumber('a number from 0 to 1', (ratio) => ratio >= 0 && ratio <= 1),
    threads: anInteger(1, 64),
    bytesPerSecond: aNumber('a number above 0', (rate) => rate > 0),
    window: aWindow,
  }),
  history: either(aBoolean, anObject<HistoryOptions>({ versions: anInteger(0), age: aDuration })),
  maxBytes: either(anInteger(1), oneOf(Infinity)),
  compression: aBoolean,
  encryptionKey: anEncryptionKey,
  keyEncoding: aKeyEncoding,
  shared: aBoolean,
  readOnly: aBoolean,
  follow: aBoolean,
}

export const TASK_RULES: Rules<TaskOptions> = { signal: aSignal, onProgress: aFunction }

export function settingsOf(options: unknown): Settings {
  const given = checkOptions(options, OPEN_RULES)
  const { merge = {}, history, maxBytes, readOnly = false, follow = false } = given
  if (follow && !readOnly)
    throw invalidArgument('The option "follow" needs "readOnly": a writer is never behind.')
  if (history && (maxBytes ?? Infinity) !== Infinity)
    throw invalidArgument('The options "maxBytes" and "history" exclude each other: a cache keeps no past.')
  return {
    createIfMissing: given.createIfMissing ?? true,
    sync: given.sync ?? false,
    syncInterval: given.syncInterval ?? 1000,
    partitionSize: given.partitionSize ?? 64 * MiB,
    expectedKeys: given.expectedKeys ?? 0,
    cacheSize: given.cacheSize ?? 64 * MiB,
    merge: {
      auto: merge.auto ?? true,
      deadRatio: merge.deadRatio ?? 0.5,
      threads: merge.threads ?? 1,
      bytesPerSecond: merge.bytesPerSecond ?? Infinity,
      window: merge.window && { ...merge.window },
    },
    history: history === true ? {} : history && { ...history },
    maxBytes,
    compression: given.compression,
    encryptionKey: EncryptionKey.of(given.encryptionKey),
    keyEncoding: given.keyEncoding ?? 'utf8',
    shared: given.shared ?? false,
    readOnly,
    follow,
  }
}
