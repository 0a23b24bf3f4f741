/** The entry point of every child process. */
import { measureCache } from '../runs/cache.js'
import { incrementCounters } from '../runs/counter-jobs.js'
import { measureFields } from '../runs/fields.js'
import { measureSecondaryIndexes } from '../runs/indexes.js'
import { runLevelProgram } from '../runs/level-program.js'
import { mergeAlone } from '../runs/merge.js'
import { queueJobs } from '../runs/queue-jobs.js'
import { replicationJobs } from '../runs/replication-jobs.js'
import { scaleJobs } from '../runs/scale-jobs.js'
import { sharedJobs } from '../runs/shared-jobs.js'
import { overwrite } from '../runs/steady.js'
import { storageJobs } from '../runs/storage-jobs.js'
import { probeStore } from '../stores/catalogue.js'
import {
  type Assignment,
  type Contestant,
  enter,
  loadAtOnce,
  loadWhole,
  settle,
} from '../table/contestant.js'
import type { Row } from '../table/rows.js'

let contestant: Contestant | undefined

const jobs = {
  probeStore,
  loadWhole,
  loadAtOnce,
  settle,
  async enter(assignment: Assignment): Promise<void> {
    contestant = await enter(assignment)
  },
  round: (row: Row, seed: number, boxMs: number): Promise<number> => contestant!.round(row, seed, boxMs),
  listen: (): Promise<string> => contestant!.listen!(),
  leave: (): Promise<void> => contestant!.close(),
  runLevelProgram,
  incrementCounters,
  measureFields,
  measureSecondaryIndexes,
  measureCache,
  overwrite,
  mergeAlone,
  ...scaleJobs,
  ...sharedJobs,
  ...storageJobs,
  ...replicationJobs,
  ...queueJobs,
}

export type Jobs = typeof jobs
export type Request = { name: keyof Jobs; args: unknown[] }
export type Reply = { result: unknown } | { failure: string; stack?: string }

async function serve({ name, args }: Request): Promise<Reply> {
  try {
    return { result: await (jobs[name] as (...args: unknown[]) => unknown)(...args) }
  } catch (error) {
    return { failure: (error as Error).message, stack: (error as Error).stack }
  }
}

process.on('message', (request: Request) => void serve(request).then((reply) => process.send!(reply)))
process.on('disconnect', () => process.exit())
