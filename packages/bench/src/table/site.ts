/** A directory for each store, with one content. It is loaded once, for all the rows that need it so. */
import { closeSync, fsyncSync, openSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { type Content, isDocuments } from '../data/content.js'
import { type Flags, nodeFlagsOf } from '../flags.js'
import { Child, runJob } from '../processes/child.js'
import { showProgress } from '../report/text.js'
import type { StoreName } from '../stores/driver.js'
import type { Assignment } from './contestant.js'
import type { Stage } from './rows.js'

export class Site {
  readonly keys: number
  private readonly loaded = new Set<StoreName>()

  constructor(
    readonly stores: StoreName[],
    private readonly content: Content,
    readonly flags: Flags,
    readonly scratch: string,
  ) {
    this.keys = isDocuments(content) ? flags.documentKeys : flags.keys
  }

  /** Fills an empty store in a new process, and gives the puts a second. The first one is kept. */
  async load(store: StoreName): Promise<number> {
    const isSpare = this.loaded.has(store)
    const directory = join(this.scratch, isSpare ? 'spare' : store)
    const assignment = { ...this.assignment(store, 'fresh-load'), directory }
    const perSecond = await runJob(nodeFlagsOf(store, this.flags), 'loadWhole', assignment, !isSpare)
    if (isSpare) rmSync(directory, { recursive: true })
    else this.flush(store)
    this.loaded.add(store)
    return perSecond
  }

  /** A process for each store, ready for the stage. */
  async enter(stage: Stage): Promise<Map<StoreName, Child>> {
    showProgress(`Opening the stores for ${stage}`)
    const entered = this.stores.map(async (store) => {
      if (stage !== 'timed-load' && !this.loaded.has(store)) await this.load(store)
      const child = new Child(store, nodeFlagsOf(store, this.flags))
      await child.call('enter', this.assignment(store, stage))
      return [store, child] as const
    })
    return new Map(await Promise.all(entered))
  }

  /** Leaves the kernel none of the last row's pages to write during the next. The store must be idle. */
  flush(store: StoreName): void {
    const directory = join(this.scratch, store)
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
    return { store, stage, content: this.content, directory: join(this.scratch, store), keys: this.keys }
  }
}
