/** The jobs for cron. Each prints one line, and stops cleanly on a signal. */
import type { MergeResult, Store, TaskOptions } from '@firkin/core'
import { type Command, Option } from 'commander'
import { openReader, openWriter, siteOf, withStore } from '../access.js'
import { readKeyFile } from '../encryption-key.js'
import { ExitStatus } from '../failure.js'
import { stoppable } from '../signals.js'
import { define, parseRate, parseThreads } from '../syntax.js'
import type { Output } from '../terminal/output.js'
import { withProgress } from '../terminal/progress.js'
import { showCount, showSize } from '../terminal/text.js'

interface Job<T> {
  label: string
  /** What holds if it is stopped. */
  aftermath: string
  open(): Promise<Store>
  run(store: Store, options: TaskOptions): Promise<T>
}

interface BackupFlags {
  incremental?: true
  targetKeyFile?: string
  unencrypted?: true
}

function runJob<T>(job: Job<T>): Promise<T> {
  return stoppable(job.aftermath, (signal) =>
    withProgress(job.label, (report) =>
      withStore(job.open(), (store) =>
        job.run(store, {
          signal,
          onProgress: ({ processedBytes, totalBytes }) =>
            report(processedBytes / totalBytes, `${showSize(processedBytes)} of ${showSize(totalBytes)}`),
        }),
      ),
    ),
  )
}

export function addMerge(program: Command, output: Output): void {
  define(program, 'merge', 'reclaim all dead space', 'merge ./data --rate 20MiB --threads 2')
    .option('--rate <size>', 'the most to read in a second: bytes, or 500kB, 20MiB', parseRate)
    .option('--threads <count>', 'the most worker threads to use (default: 1)', parseThreads)
    .action(async (directory: string, { rate, threads }: { rate?: number; threads?: number }) => {
      const result = await runJob({
        label: 'Merging',
        aftermath: 'No data is lost; merge again to reclaim the rest.',
        open: () => openWriter(siteOf(program, directory), false, { bytesPerSecond: rate, threads }),
        async run(store, options) {
          const result = await store.merge(options)
          // A merge goes round a damaged partition with only a warning, which cron would not notice.
          if (store.stats().merge.failures > 0) process.exitCode = ExitStatus.Negative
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
        const encryptionKey = targetKeyFile === undefined ? unencrypted && null : readKeyFile(targetKeyFile)
        const result = await runJob({
          label: 'Backing up',
          aftermath: incremental
            ? `An earlier backup in ${target} is still whole; run the command again to finish this one.`
            : `${target} is not a whole backup; run the command again to replace it.`,
          open: () => openReader(siteOf(program, directory)),
          run: (store, options) => store.backup(target, { ...options, incremental, encryptionKey }),
        })
        await output.result(result, () => `Backed up version ${result.version} to ${target}.`)
      },
    )
}
