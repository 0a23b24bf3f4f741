import type { TaskOptions } from '@firkin/core'
import { stoppable } from './signals.js'
import { reportBytes, showSize, withProgress } from './terminal/index.js'

interface Job {
  label: string
  /** What to tell someone who has stopped the job. */
  aftermath: string
  /** Standard output has an archive, which the next command of a pipeline will not print. */
  writesArchive?: boolean
  /** There is no telling how many bytes are to come. */
  isOpenEnded?: boolean
}

/** Runs long work of the library's with a progress bar, and stops it cleanly on a signal. */
export function runJob<T>(job: Job, work: (options: TaskOptions) => Promise<T>): Promise<T> {
  return stoppable(job.aftermath, (signal) =>
    withProgress(
      job.label,
      (report) =>
        work({
          signal,
          onProgress: job.isOpenEnded
            ? ({ processedBytes }) => report(undefined, showSize(processedBytes))
            : reportBytes(report),
        }),
      job.writesArchive,
    ),
  )
}
