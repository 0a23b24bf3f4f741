import { FirkinError, type FirkinErrorCode } from './errors.js'
import { asFirkinError, errnoOf, messageOf } from './failures.js'

/** An error loses its class and its properties between threads and processes, so it travels as data. */
export interface SentError {
  code: FirkinErrorCode
  message: string
  file?: string
  offset?: number
  cause?: { message: string; code?: string }
}

/** `sender` names what has failed, for an error that is not a `FirkinError`. */
export function sendError(thrown: unknown, sender = 'The owner'): SentError {
  const error = asFirkinError(thrown, sender)
  const { code, message, file, offset } = error
  const cause =
    error.cause === undefined ? undefined : { message: messageOf(error.cause), code: errnoOf(error) }
  return { code, message, file, offset, cause }
}

export function receiveError({ code, message, file, offset, cause }: SentError): FirkinError {
  return new FirkinError(code, message, {
    file,
    offset,
    cause: cause && Object.assign(new Error(cause.message), { code: cause.code }),
  })
}
