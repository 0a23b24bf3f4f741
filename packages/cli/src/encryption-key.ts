/** A key comes from a file or the environment, and never from the command line, which other users can list. */
import { closeSync, openSync, readSync } from 'node:fs'
import { errnoOf } from '@firkin/base'
import type { Command } from 'commander'
import { Failure } from './failure.js'

const VARIABLE = 'FIRKIN_ENCRYPTION_KEY'
/** Enough to tell a key from anything longer, such as a device that never ends. */
const MAX_FILE_BYTES = 256

export const KEY_FILE_FLAG = [
  '--encryption-key-file <file>',
  `has the store's key as 64 hex digits; or set ${VARIABLE}`,
] as const

/** An empty variable is refused: it may be a secret that failed to load, and a new store would be left plain. */
export function encryptionKeyOf(program: Command): Buffer | undefined {
  const { encryptionKeyFile } = program.opts<{ encryptionKeyFile?: string }>()
  if (encryptionKeyFile !== undefined) return readKeyFile(encryptionKeyFile)
  const digits = process.env[VARIABLE]
  return digits === undefined ? undefined : parseKey(digits, VARIABLE)
}

/** Reads in a loop and up to a limit, since the file may be a pipe or a device. */
export function readKeyFile(path: string): Buffer {
  const bytes = Buffer.alloc(MAX_FILE_BYTES)
  let length = 0
  try {
    const descriptor = openSync(path, 'r')
    try {
      for (let count = -1; count !== 0 && length < bytes.length; length += count)
        count = readSync(descriptor, bytes, length, bytes.length - length, null)
    } finally {
      closeSync(descriptor)
    }
  } catch (error) {
    throw new Failure(`Could not read the key file ${withoutKeys(path)} (${errnoOf(error)}).`, 'FIRKIN_IO')
  }
  // PowerShell writes UTF-16, and Notepad a byte order mark, which `trim` removes.
  return parseKey(bytes.toString(bytes[0] === 0xff ? 'utf16le' : 'utf8', 0, length), `The key file ${path}`)
}

/** Hides encryption keys in a message that quotes the command line, where one may have been put by mistake. */
export function withoutKeys(text: string): string {
  return text.replace(/[0-9a-f]{64}/gi, '…')
}

function parseKey(text: string, source: string): Buffer {
  const digits = text.trim()
  if (/^[0-9a-f]{64}$/i.test(digits)) return Buffer.from(digits, 'hex')
  throw new Failure(
    `${source} must have 64 hex digits and nothing else, as "openssl rand -hex 32" prints them.`,
  )
}
