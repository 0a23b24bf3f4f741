/** The jobs for cron. Each prints one line, and stops cleanly on a signal. */
import type { MergeResult, Store, TaskOptions } from '@firkin/core'
import { type Command, Option } from 'commander'
import { addressOf, openReader, openWriter, withStore } from '../access.js'
import { readKeyFile } from '../encryption-key.js'
import { ExitStatus, Failure } from '../failure.js'
import { objectionToParent } from '../new-store.js'
import { stoppable } from '../signals.js'
import { define, parseRate, parseRatio, parseThreads } from '../syntax.js'
import { note, type Output, reportBytes, showCount, showSize, withProgress } from '../terminal/index.js'

/** A URL, or `user@host:path`. Taken for a path, it would give a local folder that passes for a remote copy. */
const REMOTE = /^([a-z][a-z\d+.-]+:[/\\]|[\w.-]+@[\w.-]+:(?!\d))/i

interface Job<T> {
  label: string
  /** What to tell someone who has stopped the job. */
  aftermath: string
  open(): Promise<Store>
  run(store: Store, options: TaskOptions): Promise<T>
}

interface MergeFlags {
  deadRatio?: number
  rate?: number
  threads?: number
}

interface BackupFlags {
  incremental?: true
  targetKeyFile?: string
  unencrypted?: true
}

function runJob<T>(job: Job<T>): Promise<T> {
  return stoppable(job.aftermath, (signal) =>
    withProgress(job.label, (report) =>
      withStore(job.open(), (store) => job.run(store, { signal, onProgress: reportBytes(report) })),
    ),
  )
}

export function addMerge(program: Command, output: Output): void {
  define(program, 'merge', 'reclaim dead space', 'merge ./data --dead-ratio 0.3 --rate 20MiB --threads 2')
    .option('--dead-ratio <share>', 'take only partitions that are at least so dead (default: 0)', parseRatio)
    .option('--rate <size>', 'the most to read in a second: bytes, or 500kB, 20MiB', parseRate)
    .option('--threads <count>', 'the most worker threads to use (default: 1)', parseThreads)
    .action(async (directory: string, { deadRatio, rate, threads }: MergeFlags) => {
      const result = await runJob({
        label: 'Merging',
        aftermath: 'No data is lost; merge again to reclaim the rest.',
        open: () => openWriter(addressOf(program, directory), { merge: { bytesPerSecond: rate, threads } }),
        async run(store, options) {
          const before = store.stats()
          if ((rate ?? threads) !== undefined && !before.shared?.isOwner) {
            note(
              'The service that has the store open does the merge, with its own options in place of --rate and --threads.',
            )
          }
          const result = await store.merge({ ...options, deadRatio })
          // A merge goes round a damaged partition with only a warning, which cron would not notice.
          if (store.stats().merge.failures > before.merge.failures) process.exitCode = ExitStatus.Negative
          return result
        },
      })
      await output.result(result, () => showMerge(result))
    })
}

function showMerge({ partitionsMerged, reclaimedBytes, duration }: MergeResult): string {
  const seconds = (duration / 1000).toFixed(1)
  return `Merged ${showCount(partitionsMerged, 'partition')} and reclaimed ${showSize(reclaimedBytes)} in ${seconds} s.`
}

export function addBackup(program: Command, output: Output): void {
  define(program, 'backup', 'copy the store, also while it is in use', 'backup ./data /backups/monday')
    .argument('<target>', 'a new or empty directory, or with --incremental an earlier backup')
    .option('--incremental', 'bring an earlier backup up to date, copying only what changed')
    .option('--target-key-file <file>', "encrypt the copy with the key in this file, not the store's")
    .addOption(new Option('--unencrypted', 'leave the copy unencrypted').conflicts('targetKeyFile'))
    .action(
      async (directory: string, target: string, { incremental, targetKeyFile, unencrypted }: BackupFlags) => {
        if (target === '-' || REMOTE.test(target)) {
          throw new Failure(
            'The target must be a directory on this machine. Back up to one, and send that on.',
          )
        }
        const objection = objectionToParent(target)
        if (objection) throw new Failure(objection)
        const rekeying =
          targetKeyFile === undefined
            ? unencrypted && { encryptionKey: null }
            : { encryptionKey: readKeyFile(targetKeyFile) }
        const result = await runJob({
          label: 'Backing up',
          aftermath: incremental
            ? `An earlier backup in ${target} is still whole; run the command again to finish this one.`
            : `${target} is not a whole backup; run the command again to replace it.`,
          open: () => openReader(addressOf(program, directory)),
          run: (store, options) => store.backup(target, { ...options, incremental, ...rekeying }),
        })
        await output.result(result, () => `Backed up version ${result.version} to ${target}.`)
      },
    )
}
