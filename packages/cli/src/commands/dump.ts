import { existsSync, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { hasCode } from '@firkin/base'
import { partitionIdOf } from '@firkin/files'
import { type LogRecord, RecordType, Scanner } from '@firkin/record'
import type { Command } from 'commander'
import { encryptionKeyOf } from '../encryption-key.js'
import { ExitStatus, Failure } from '../failure.js'
import { define } from '../syntax.js'
import { note, type Output, showExpiry, showKey, showTime, textOrBytes } from '../terminal/index.js'

const VALUE_TYPES = ['bytes', 'text', 'json', 'cbor']

export function addDump(program: Command, output: Output): void {
  define(program, 'dump', "list a partition's records, dead ones included", 'dump ./data values.1')
    .argument('[file]', 'the partition; or give its path in place of the directory')
    .action(async (directory: string, file: string | undefined) => {
      try {
        await dump(pathOf(directory, file), encryptionKeyOf(program), output)
      } catch (error) {
        if (!hasCode(error, 'FIRKIN_CORRUPT')) throw error
        process.exitCode = ExitStatus.Negative
        await output.flush()
        note(error.message)
      }
    })
}

function pathOf(directory: string, file: string | undefined): string {
  if (!statSync(directory, { throwIfNoEntry: false })?.isDirectory()) return join(directory, file ?? '')
  // A shell completes the file's name only as a whole path.
  const path = file && [join(directory, file), file].find((path) => existsSync(path))
  if (path) return path
  const names = readdirSync(directory).filter((name) => partitionIdOf(name))
  names.sort((a, b) => partitionIdOf(a)! - partitionIdOf(b)!)
  if (names.length === 0)
    throw new Failure(`${directory} has no partitions. Check the path.`, 'FIRKIN_NOT_A_STORE')
  throw new Failure(`Name one of the partitions of ${directory}: ${names.join(', ')}.`)
}

async function dump(path: string, encryptionKey: Buffer | undefined, output: Output): Promise<void> {
  const scanner = Scanner.open(path, { encryptionKey })
  try {
    if (!output.json) await output.line(columns('Offset', 'Version', 'Time', 'Type', 'Bytes', 'Key'))
    for (const record of scanner) await output.result(fieldsOf(record), () => showRecord(record))
    await output.flush()
    if (scanner.tornAt !== undefined) note(`${path} ends in an unfinished record at byte ${scanner.tornAt}.`)
  } finally {
    scanner.close()
  }
}

function fieldsOf({ header, key, offset, size, expiresAt }: LogRecord): object {
  const { version, timestamp, recordType, valueType, valueSize } = header
  const common = { offset, size, version, timestamp, key: textOrBytes(key) }
  if (recordType !== (RecordType.Put as number)) return { type: 'delete', ...common }
  const expiry = expiresAt !== undefined && { expiresAt }
  return { type: 'put', ...common, valueType: VALUE_TYPES[valueType], valueSize, ...expiry }
}

function showRecord({ header, key, offset, expiresAt }: LogRecord): string {
  const isPut = header.recordType === (RecordType.Put as number)
  return columns(
    String(offset),
    String(header.version),
    showTime(header.timestamp),
    isPut ? VALUE_TYPES[header.valueType] : 'delete',
    isPut ? String(header.valueSize) : '-',
    showKey(key) + showExpiry(expiresAt),
  )
}

function columns(...[offset, version, time, type, bytes, key]: string[]): string {
  return `${offset.padStart(10)}  ${version.padStart(10)}  ${time.padEnd(24)}  ${type.padEnd(6)}  ${bytes.padStart(7)}  ${key}`
}
