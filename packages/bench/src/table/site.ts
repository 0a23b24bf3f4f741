/** A directory for each store, with one content. It is loaded once, for all the rows that need it so. */
import { closeSync, fsyncSync, mkdirSync, openSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { type Content, isDocuments } from '../data/content.js'
import { type Flags, nodeFlagsOf } from '../flags.js'
import { Child, runJob } from '../processes/child.js'
import { showProgress } from '../report/text.js'
import type { StoreName } from '../stores/driver.js'
import type { Assignment } from './contestant.js'
import type { Stage } from './rows.js'
import { withSlowDisk } from './slow-disk.js'

export class Site {
  readonly keys: number
  private readonly loaded = new Set<string>()

  constructor(
    private readonly stores: StoreName[],
    private readonly content: Content,
    readonly flags: Flags,
    private readonly scratch: string,
  ) {
    this.keys = isDocuments(content) ? flags.documentKeys : flags.keys
  }

  storesIn(stage: Stage): StoreName[] {
    return this.stores.filter((store) =>
      store === 'firkin-unsynced' ? stage === 'synced' : store !== 'lmdb-writemap' || stage !== 'defaults',
    )
  }

  /** Fills an empty store for a stage, in a new process, and gives the puts a second. The first one is kept. */
  async load(store: StoreName, stage: Stage): Promise<number> {
    const assignment = this.assignment(store, stage === 'defaults' ? stage : 'fresh-load')
    const isSpare = this.loaded.has(assignment.directory)
    const directory = isSpare ? join(this.scratch, 'spare') : assignment.directory
    const perSecond = await runJob(
      nodeFlagsOf(store, this.flags),
      'loadWhole',
      { ...assignment, directory },
      !isSpare,
    )
    if (isSpare) rmSync(directory, { recursive: true })
    else this.flush(store, stage)
    this.loaded.add(assignment.directory)
    return perSecond
  }

  /** A process for each store, ready for the stage. */
  async enter(stage: Stage): Promise<Map<StoreName, Child>> {
    showProgress(`Opening the stores for ${stage}`)
    mkdirSync(this.scratch, { recursive: true })
    const env = stage === 'slow-disk' ? withSlowDisk(this.scratch) : process.env
    const entered = this.storesIn(stage).map(async (store) => {
      const assignment = this.assignment(store, stage)
      if (stage !== 'timed-load' && !this.loaded.has(assignment.directory)) await this.load(store, stage)
      const child = new Child(store, nodeFlagsOf(store, this.flags), env)
      await child.call('enter', assignment)
      return [store, child] as const
    })
    return new Map(await Promise.all(entered))
  }

  /** Leaves the kernel none of the last row's pages to write during the next. The store must be idle. */
  flush(store: StoreName, stage: Stage): void {
    const { directory } = this.assignment(store, stage)
    for (const entry of readdirSync(directory, { withFileTypes: true })) {
      if (!entry.isFile()) continue
      try {
        const file = openSync(join(directory, entry.name), 'r+')
        fsyncSync(file)
        closeSync(file)
      } catch (error) {
        // The store may have deleted the file since, or hold it exclusively.
        if (!['ENOENT', 'EBUSY'].includes((error as NodeJS.ErrnoException).code!)) throw error
      }
    }
  }

  private assignment(store: StoreName, stage: Stage): Assignment {
    const directory = join(this.scratch, stage === 'defaults' ? `${store}-defaults` : store)
    return { store, stage, content: this.content, directory, keys: this.keys }
  }
}
