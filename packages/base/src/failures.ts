import { basename, dirname } from 'node:path'
import { types } from 'node:util'
import { FirkinError, type FirkinErrorCode } from './errors.js'

export function invalidArgument(message: string, cause?: unknown): FirkinError {
  return new FirkinError('FIRKIN_INVALID_ARGUMENT', message, { cause })
}

/** For each error that was made by `withAdvice`, its message without the advice. */
const diagnoses = new WeakMap<Error, string>()

/** An error that says what happened and then what to do, of which `messageAdvising` can replace the second part. */
export function withAdvice(
  code: FirkinErrorCode,
  diagnosis: string,
  advice: string,
  details?: { file?: string; offset?: number },
): FirkinError {
  const error = new FirkinError(code, `${diagnosis} ${advice}`, details)
  diagnoses.set(error, diagnosis)
  return error
}

/** An error's message, with other advice if it was made by `withAdvice`: for a caller who knows better what to do. */
export function messageAdvising(error: Error, advice: string): string {
  return diagnoses.has(error) ? `${diagnoses.get(error)} ${advice}` : error.message
}

/** Damage to one of a store's files. `finding` completes a sentence that starts with the file's name. */
export function corrupt(path: string, offset: number, finding: string): FirkinError {
  const file = basename(path)
  const advice = `Run "firkin repair ${dirname(path)}" to keep what is readable.`
  return withAdvice('FIRKIN_CORRUPT', `${file} ${finding}.`, advice, { file, offset })
}

export function damaged(path: string, offset: number, reason: string): FirkinError {
  return corrupt(path, offset, `is damaged at byte ${offset} (${reason})`)
}

export function unsupportedFormat(path: string, what: string): FirkinError {
  const file = basename(path)
  const message = `${file} has ${what}, which this release of Firkin cannot read. Upgrade Firkin.`
  return new FirkinError('FIRKIN_UNSUPPORTED_FORMAT', message, { file })
}

const ADVICE_BY_ERRNO: Record<string, string> = {
  ENOSPC: 'Free some disk space, then try again.',
  EDQUOT: 'Free some disk space or raise the quota, then try again.',
  EFBIG: 'Raise the file-size limit or lower partitionSize.',
  EMFILE: 'Raise the limit on open files (ulimit -n).',
  EACCES: 'Check the permissions.',
  EROFS: 'Open the store with readOnly.',
  EIO: 'Check the disk.',
}

/** Advice for refusals by Node's permission model, by the permission that they name. */
const ADVICE_BY_PERMISSION: Record<string, string> = {
  WorkerThreads: 'Start Node with --allow-worker: merges and large rebuilds run on threads.',
  FileSystemRead: "Add the store's directory to --allow-fs-read.",
}
const NO_WRITER_PERMITTED =
  "Node's permission model forbids the syncs that a writer needs. Write from a process without it, or open the " +
  'store with readOnly.'

function adviceFor(cause: unknown): string {
  const errno = errnoOf(cause) ?? ''
  if (errno !== 'ERR_ACCESS_DENIED') return ADVICE_BY_ERRNO[errno] ?? ''
  return ADVICE_BY_PERMISSION[(cause as { permission?: string }).permission ?? ''] ?? NO_WRITER_PERMITTED
}

/** The error for a failed call to the system. A `cause` that is already a `FirkinError` is returned as it is. */
export function ioFailure(action: string, path: string, cause: unknown): FirkinError {
  if (cause instanceof FirkinError) return cause
  // The system names the file by the route that was taken to it, which would tell a user nothing.
  const reason = messageOf(cause).replace(/ '\/proc\/self\/fd\/.*/, '')
  const message = `Could not ${action} ${path} (${reason}). ${adviceFor(cause)}`.trimEnd()
  return new FirkinError('FIRKIN_IO', message, { cause, file: basename(path) })
}

/** Makes a call to the system, and throws its failure as `ioFailure` describes it. */
export function attemptIo<T>(action: string, path: string, call: () => T): T {
  try {
    return call()
  } catch (cause) {
    throw ioFailure(action, path, cause)
  }
}

/** Returns the result of `attempt`, or `undefined` if it throws. */
export function ignoringFailure<T>(attempt: () => T): T | undefined {
  try {
    return attempt()
  } catch {
    return undefined
  }
}

/** A directory or file is no longer the one that was opened. `finding` is what happened to it, such as "was removed". */
export function displaced(path: string, finding: string): FirkinError {
  const message = `${path} ${finding} while it was in use. Close a store before moving, removing or restoring it.`
  const cause = Object.assign(new Error(`ESTALE: ${path} ${finding}`), { code: 'ESTALE' })
  return new FirkinError('FIRKIN_IO', message, { cause, file: basename(path) })
}

export function isDisplaced(error: unknown): boolean {
  return errnoOf(error) === 'ESTALE'
}

/** Wraps what a background job throws, which may come from the runtime rather than from Firkin. */
export function asFirkinError(error: unknown, job: string): FirkinError {
  if (error instanceof FirkinError) return error
  const message = `${job} failed (${messageOf(error)}). ${adviceFor(error)}`.trimEnd()
  return new FirkinError('FIRKIN_IO', message, { cause: error })
}

export function hasCode(error: unknown, ...codes: FirkinErrorCode[]): error is FirkinError {
  return error instanceof FirkinError && codes.includes(error.code)
}

/** The system's code, such as `ENOENT`, of an error or of the cause that a `FirkinError` wraps. */
export function errnoOf(error: unknown): string | undefined {
  const origin = error instanceof FirkinError ? error.cause : error
  const { code, name } = (origin ?? {}) as Partial<NodeJS.ErrnoException>
  // Deno's refusal of what its flags do not allow has no code.
  return name === 'NotCapable' ? 'EACCES' : code
}

export function messageOf(error: unknown): string {
  // Under Jest, Node's own errors come from another realm.
  return error instanceof Error || types.isNativeError(error) ? error.message : String(error)
}

/** The most of a key that a message quotes, since keys may be secrets and messages end up in logs. */
export const QUOTED_BYTES = 12

/** Shows a wrong argument in a message. Not for what may be a stored value, or more than the start of a key. */
export function describe(value: unknown): string {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value)
  const isShort = typeof value === 'string' && Buffer.byteLength(value) <= QUOTED_BYTES
  return isShort ? JSON.stringify(value) : kindOf(value)
}

/** Names a value's type in a message, and shows nothing of it. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined || Number.isNaN(value)) return String(value)
  if (Array.isArray(value)) return 'an array'
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`
}

/** Throws for a state that only a bug in Firkin can reach. */
export function assert(condition: unknown, expectation: string): asserts condition {
  if (!condition) throw new Error(`Bug in Firkin: expected that ${expectation}.`)
}
