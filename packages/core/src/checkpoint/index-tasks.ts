import { displaced, type FirkinError, hasCode } from '@firkin/base'
import type { Folder } from '@firkin/files'
import { perform, type TaskResults, type Work } from '@firkin/merge-worker'
import type { LayersToRead, PruningRules, RowsImage } from '@firkin/runs'
import type { OpenRun, Table } from '../directory/index.js'
import { runOn, sum, type Thresholds, type Turns, type Workers } from '../runtime/index.js'
import { indexIdOf } from './saved-index.js'

/** How many entries a task goes through between two pauses: about a millisecond's worth on this thread, and ten on a worker. */
const STEP_ENTRIES = { here: 1024, worker: 32_768 }

interface Parts {
  folder: Folder
  workers: Workers
  thresholds: Pick<Thresholds, 'inlineEntries'>
  turns: Turns
}

/** Runs the tasks that read the index, on a worker thread. A small one runs on this thread in slices, which is quicker. */
export class IndexTasks {
  /** `isDiskSlow` tells whether a write would hold the thread that makes it. */
  constructor(
    private readonly parts: Parts,
    private readonly isDiskSlow: () => boolean,
  ) {}

  /** Tables and runs as a task reads them. This also decides where that task will run. */
  async layersOf(tables: Table[], runs: OpenRun[], rules: PruningRules): Promise<LayersToRead> {
    const { thresholds, turns } = this.parts
    const images: RowsImage[] = []
    for (const { rows } of tables) images.push(await turns.inSlices(rows.copy()))
    const entries = sum(tables, ({ length }) => length) + sum(runs, (run) => run.entries)
    return {
      tables: images,
      runs: runs.map(({ segments }) => segments.map(({ stored }) => stored)),
      rules,
      stepEntries:
        entries <= thresholds.inlineEntries && !this.isDiskSlow() ? STEP_ENTRIES.here : STEP_ENTRIES.worker,
    }
  }

  /** Damage that the task meets in one of `runs` marks that run as damaged. */
  async run<W extends Extract<Work, { kind: 'mark' | 'compact' }>>(
    work: W,
    runs: OpenRun[],
    signal: AbortSignal | undefined,
  ): Promise<NonNullable<TaskResults[W['kind']]>> {
    const { folder, workers, turns } = this.parts
    const isHere = work.plan.layers.stepEntries === STEP_ENTRIES.here
    const pace = async (): Promise<boolean> => {
      if (isHere) await turns.share()
      // A worker notices a replaced directory by one of its input files, and a flush may have none.
      else if (runs.length === 0) folder.confirm()
      return !signal?.aborted
    }
    try {
      const result = await (isHere
        ? perform(folder, work, pace)
        : runOn(workers, { ...work, directory: folder.address }, pace))
      signal?.throwIfAborted()
      if (!result) throw displaced(folder.path, 'was emptied or replaced')
      return result as NonNullable<TaskResults[W['kind']]>
    } catch (error) {
      const id = hasCode(error, 'FIRKIN_CORRUPT') && indexIdOf(error.file ?? '')
      const culprit = runs.flatMap(({ segments }) => segments).find(({ stored }) => stored.id === id)
      throw culprit ? culprit.condemn(error as FirkinError) : error
    }
  }
}
