import { FirkinError, type FirkinErrorCode } from '@firkin/core'

const LEVEL_CODES: Partial<Record<FirkinErrorCode, string>> = {
  FIRKIN_LOCKED: 'LEVEL_LOCKED',
  FIRKIN_CORRUPT: 'LEVEL_CORRUPTION',
  FIRKIN_IO: 'LEVEL_IO_ERROR',
  FIRKIN_CLOSED: 'LEVEL_DATABASE_NOT_OPEN',
  FIRKIN_READ_ONLY: 'LEVEL_READONLY',
  FIRKIN_KEY_TOO_LARGE: 'LEVEL_INVALID_KEY',
  FIRKIN_VALUE_TOO_LARGE: 'LEVEL_INVALID_VALUE',
}

export function levelError(code: string, message: string, cause?: unknown): Error {
  return Object.assign(new Error(message, cause === undefined ? undefined : { cause }), { code })
}

export function abortError(signal: AbortSignal): Error {
  const error = levelError('LEVEL_ABORTED', 'The iterator was aborted.', signal.reason)
  return Object.assign(error, { name: 'AbortError' })
}

/** Throws an error under Level's code for it, with the original as its cause. An error that has no such code is thrown as it is. */
export function rethrow(error: unknown): never {
  const code = error instanceof FirkinError && LEVEL_CODES[error.code]
  throw code ? levelError(code, error.message, error) : error
}
