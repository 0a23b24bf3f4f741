import { messageOf } from '@firkin/base'
import { FirkinError } from '@firkin/core'

export enum ExitStatus {
  /** The command worked, and its answer is no: the key is absent, or there are problems. */
  Negative = 1,
  Failed = 2,
}

/** Why a command gave up. `details` are further fields of the error that `--json` prints. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly code: string = 'FIRKIN_INVALID_ARGUMENT',
    readonly details: Record<string, unknown> = {},
  ) {
    super(message)
  }
}

/** Input that cannot be imported. `line` counts from 1. */
export function badLine(line: number, finding: string, code?: string): Failure {
  return new Failure(`Line ${line}: ${finding}`, code, { line })
}

export function failureOf(error: unknown): Failure {
  if (error instanceof Failure) return error
  if (!(error instanceof FirkinError)) return new Failure(messageOf(error), 'FIRKIN_IO')
  const { code, file, offset } = error
  // The library's advice names an option of `open`, which is no help here.
  const message = error.message
    .replace(
      / Close it there, .* shared everywhere\.$/,
      ' Stop that one first. Every command but repair also works beside a process that opens the store as shared.',
    )
    .replace(
      / Give the key of its store\.$/,
      ' Give its key with --encryption-key-file or FIRKIN_ENCRYPTION_KEY.',
    )
  return new Failure(message, code, offset === undefined ? {} : { file, offset })
}
