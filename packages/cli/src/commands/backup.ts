/** Copies of a store, and the way back from them. */
import { Writable } from 'node:stream'
import { type BackupOptions, FirkinError, restore } from '@firkin/core'
import { type Command, Option } from 'commander'
import { withReader } from '../access.js'
import { encryptionKeyOf, readKeyFile } from '../encryption-key.js'
import { Failure } from '../failure.js'
import { Source } from '../import/index.js'
import { runJob } from '../job.js'
import { stringify } from '../json/index.js'
import { isDirectory, isPipe, objectionToParent } from '../new-store.js'
import { define, withExamples } from '../syntax.js'
import { note, type Output, OutputClosed } from '../terminal/index.js'
import { AT_FLAG, type AtOptions, momentOf } from '../time.js'

/** A URL, or `user@host:path`. Taken for a path, it would give a local folder that passes for a remote copy. */
const REMOTE = /^([a-z][a-z\d+.-]+:[/\\]|[\w.-]+@[\w.-]+:(?!\d))/i
const ARCHIVE_NAME = /\.(tar|tgz|tar\.\w+)$/i

interface BackupFlags extends AtOptions {
  incremental?: true
  targetKeyFile?: string
  unencrypted?: true
}

export function addBackup(program: Command, output: Output): void {
  define(
    program,
    'backup',
    'copy the store, also while it is in use',
    'backup ./data /backups/monday',
    'backup ./data ./before-deploy --at 15m',
    'backup ./data - | gzip > monday.tar.gz',
  )
    .argument(
      '<target>',
      'a new or empty directory; with --incremental an earlier backup; or - for a tar archive',
    )
    .option(...AT_FLAG)
    .addOption(
      new Option('--incremental', 'bring an earlier backup up to date, copying only what changed').conflicts(
        'at',
      ),
    )
    .option('--target-key-file <file>', "encrypt the copy with the key in this file, not the store's")
    .addOption(new Option('--unencrypted', 'leave the copy unencrypted').conflicts('targetKeyFile'))
    .action(async (directory: string, target: string, flags: BackupFlags) => {
      const writesArchive = target === '-'
      const objection = writesArchive ? objectionToArchive(flags, output) : objectionToDirectory(target)
      if (objection) throw new Failure(objection)
      const options = backupOptionsOf(flags)
      const result = await runJob(
        { label: 'Backing up', aftermath: aftermathOf(target, flags), writesArchive },
        (task) =>
          withReader(program, directory, (store) =>
            store.backup(writesArchive ? archiveInto(output) : target, { ...task, ...options }),
          ),
      )
      const done = `Backed up version ${result.version}`
      if (!writesArchive) await output.result(result, () => `${done} to ${target}.`)
      else if (output.json) process.stderr.write(`${stringify(result)}\n`)
      else note(`${done}.`)
    })
}

function objectionToArchive({ incremental }: BackupFlags, output: Output): string | undefined {
  if (incremental) return 'An archive is always a whole backup. --incremental needs a directory.'
  return output.isTerminal ? 'An archive is not for a terminal. Send it to a file or a pipe.' : undefined
}

function objectionToDirectory(target: string): string | undefined {
  if (REMOTE.test(target))
    return 'The target must be a directory on this machine. To send a backup elsewhere, give - and pipe the archive on.'
  if (ARCHIVE_NAME.test(target) && !isDirectory(target))
    return `The target would be a directory. For an archive, give - and send the output to ${target}.`
  return objectionToParent(target)
}

function backupOptionsOf(flags: BackupFlags): BackupOptions {
  const { incremental, targetKeyFile, unencrypted } = flags
  const rekeying =
    targetKeyFile === undefined
      ? unencrypted && { encryptionKey: null }
      : { encryptionKey: readKeyFile(targetKeyFile) }
  return { incremental, ...momentOf(flags), ...rekeying }
}

function aftermathOf(target: string, { incremental }: BackupFlags): string {
  if (target === '-') return 'The archive is not whole.'
  return incremental
    ? `An earlier backup in ${target} is still whole; run the command again to finish this one.`
    : `${target} is not a whole backup; run the command again to replace it.`
}

/** A listing may end when its reader has had enough. Part of an archive is of no use, so for that it is a failure. */
function archiveInto(output: Output): Writable {
  const cutShort = new FirkinError('FIRKIN_IO', 'The pipe was closed before the archive was whole.')
  return new Writable({
    write(chunk: Buffer, _, done) {
      output.raw(chunk).then(
        () => done(),
        (error: Error) => done(error instanceof OutputClosed ? cutShort : error),
      )
    },
  })
}

export function addRestore(program: Command, output: Output): void {
  withExamples(
    program.command('restore').description('make a store from a backup, checking every record'),
    'restore monday.tar.gz ./data',
    'restore /backups/monday ./data',
    'restore - ./data < monday.tar',
  )
    .argument('<source>', "an archive, also gzipped; a backup's directory; or - for standard input")
    .argument('<directory>', 'a new or empty directory')
    .action(async (source: string, directory: string) => {
      const objection = objectionToSource(source) ?? objectionToParent(directory)
      if (objection) throw new Failure(objection)
      const encryptionKey = encryptionKeyOf(program) ?? null
      const isStream = source === '-' || isPipe(source)
      const job = {
        label: 'Restoring',
        aftermath: `${directory} is not a store yet; run the command again.`,
        isOpenEnded: isStream,
      }
      const result = await runJob(job, async (task) => {
        const stream = isStream ? await Source.open(source, task.signal!) : undefined
        return restore(stream ?? source, directory, { ...task, encryptionKey }).finally(() => stream?.close())
      })
      await output.result(result, () => `Restored version ${result.version} to ${directory}.`)
    })
}

function objectionToSource(source: string): string | undefined {
  if (REMOTE.test(source))
    return 'The source must be on this machine. To restore from elsewhere, give - and pipe the archive in.'
  return source === '-' && process.stdin.isTTY
    ? 'Standard input is a terminal. Pipe an archive in.'
    : undefined
}
