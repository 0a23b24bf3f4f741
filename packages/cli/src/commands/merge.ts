import type { MergeOptions, MergeResult, Store } from '@firkin/core'
import type { Command } from 'commander'
import { addressOf, openWriter, withStore } from '../access.js'
import { ExitStatus } from '../failure.js'
import { runJob } from '../job.js'
import { define, parseRate, parseRatio, parseThreads } from '../syntax.js'
import { note, type Output, showCount, showSize } from '../terminal/index.js'

const JOB = { label: 'Merging', aftermath: 'No data is lost; merge again to reclaim the rest.' }

interface MergeFlags {
  deadRatio?: number
  rate?: number
  threads?: number
}

export function addMerge(program: Command, output: Output): void {
  define(program, 'merge', 'reclaim dead space', 'merge ./data --dead-ratio 0.3 --rate 20MiB --threads 2')
    .option('--dead-ratio <share>', 'take only partitions that are at least so dead (default: 0)', parseRatio)
    .option('--rate <size>', 'the most to read in a second: bytes, or 500kB, 20MiB', parseRate)
    .option('--threads <count>', 'the most worker threads to use (default: 1)', parseThreads)
    .action(async (directory: string, { deadRatio, rate, threads }: MergeFlags) => {
      const result = await runJob(JOB, (task) =>
        withStore(
          openWriter(addressOf(program, directory), { merge: { bytesPerSecond: rate, threads } }),
          (store) => {
            if ((rate ?? threads) !== undefined && !store.stats().shared?.isOwner) {
              note(
                'The service that has the store open does the merge, with its own options in place of --rate and --threads.',
              )
            }
            return merge(store, { ...task, deadRatio })
          },
        ),
      )
      await output.result(result, () => showMerge(result))
    })
}

async function merge(store: Store, options: MergeOptions): Promise<MergeResult> {
  const { failures } = store.stats().merge
  const result = await store.merge(options)
  // A merge goes round a damaged partition with only a warning, which cron would not notice.
  if (store.stats().merge.failures > failures) process.exitCode = ExitStatus.Negative
  return result
}

function showMerge({ partitionsMerged, reclaimedBytes, duration }: MergeResult): string {
  const seconds = (duration / 1000).toFixed(1)
  return `Merged ${showCount(partitionsMerged, 'partition')} and reclaimed ${showSize(reclaimedBytes)} in ${seconds} s.`
}
