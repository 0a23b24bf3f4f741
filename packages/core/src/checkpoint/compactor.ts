import { Queue } from '@firkin/base'
import type { Folder } from '@firkin/files'
import type { CompactPlan, MarkOutcome, MarkPlan } from '@firkin/merge-worker'
import type { HashSecret } from '@firkin/record'
import {
  type CompactionOutcome,
  type Pruned,
  type PruningRules,
  SortedRun,
  type StoredSegment,
} from '@firkin/runs'
import type { KeyDirectory, OpenRun, OpenSegments, Table } from '../directory/index.js'
import { Signal, sum, type Thresholds, type Turns, type Workers } from '../runtime/index.js'
import type { Expiry, Retention, Timeline } from '../time/index.js'
import type { IndexFiles } from './index-files.js'
import { IndexTasks } from './index-tasks.js'
import { segmentFileNames, type StoredIndex, withRuns } from './saved-index.js'

/** Past this many runs, writers wait for compactions, since every lookup of a new key asks each run. */
const MAX_RUNS = 24
/** See `dueRuns`. It joins eight runs of about one size. */
const UNREAD_RATIO = 6.5
/** An output is sure to be less than this many times as large as its inputs. */
const MAX_GROWTH = 8

export interface CompactorParts {
  folder: Folder
  directory: KeyDirectory
  segments: OpenSegments
  files: IndexFiles
  /** Where the directory counts live records. */
  ledger: { usageOf(partition: number): Usage | undefined; usages(): Iterable<[number, Usage]> }
  retention: Retention
  timeline: Timeline
  expiry: Expiry
  secret: HashSecret
  workers: Workers
  thresholds: Pick<Thresholds, 'segmentBytes' | 'smallRunEntries' | 'inlineEntries'>
  randomBytes: (length: number) => Buffer
  turns: Turns
}

interface Usage {
  liveEntries: number
  liveBytes: number
}

/** Neighbouring runs that one piece of work has to itself, until it lets go. */
export interface Claim {
  runs: OpenRun[]
  /** The rules are the same for each pass over the runs, so that all passes keep the same entries. */
  rules: PruningRules
  release: () => void
}

/** Turns the directory's tables into runs, and joins runs, so that there are never many. */
export class Compactor {
  /** Fires when a flush has frozen the tables, so that writes go to a new one. */
  readonly froze = new Signal()
  /** While a rebuild reads the log, any write may be yet to come, so no history is known to be too old. */
  isRebuilding = false
  /** Whether a write would hold the thread that makes it. A writer sets it. */
  isDiskSlow = (): boolean => false

  /** Flushes take turns with all else that changes the layers, so that a flush can say what the runs add up to. */
  private readonly queue = new Queue()
  private readonly claimed = new Set<OpenRun>()
  private readonly released = new Signal()
  private waitingForAll = 0
  private readonly tasks: IndexTasks

  constructor(private readonly parts: CompactorParts) {
    this.tasks = new IndexTasks(parts, () => this.isDiskSlow())
  }

  /** Whether there are so many runs that writers and rebuilds must wait for a compaction. */
  get isCrowded(): boolean {
    return this.parts.directory.layers.runs.length > MAX_RUNS
  }

  /** When some of the history will be past its limit on age. */
  get pruneAt(): number {
    return Math.min(...this.parts.directory.layers.segments.map(({ stored }) => stored.pruneAt ?? Infinity))
  }

  get hasHistory(): boolean {
    return (
      this.parts.retention.enabled ||
      this.parts.directory.layers.segments.some(({ stored }) => stored.hasHistory)
    )
  }

  /**
   * The runs that should be joined now: the newest ones, once they are together as large as the next. So a key is written
   * again each time that the store's size has about quadrupled, and the runs are at most as many as its size has bits.
   * Fewer runs help only reads. So while writes go on and nothing reads the runs, the newest may grow larger first.
   */
  dueRuns(isBusy = false): OpenRun[] {
    const isUnread = isBusy && !this.parts.directory.layers.areRunsRead && !this.isCrowded
    const free = this.waitingForAll > 0 ? [] : this.freeRuns()
    let [count, entries] = [0, 0]
    for (const [rank, run] of free.entries()) {
      if (entries >= (isUnread ? UNREAD_RATIO : 1) * run.entries) count = rank + 1
      entries += run.entries
    }
    return free.slice(0, count)
  }

  /**
   * Writes the tables out, and resolves to the index as of the moment at which they were frozen. `atFreeze` runs at that
   * moment, and resolves once no write in them can be undone. `atEnd` runs as soon as the runs have them.
   */
  flush(atFreeze: () => Promise<void> | void, atEnd?: (index: StoredIndex) => void): Promise<StoredIndex> {
    const { directory, ledger, files, thresholds } = this.parts
    return this.queue.run(async () => {
      const written = atFreeze()
      const tables = directory.freezeTables()
      const { size, presentBytes } = directory
      const live = new Map(
        Array.from(ledger.usages(), ([id, { liveEntries, liveBytes }]) => [id, { liveEntries, liveBytes }]),
      )
      // How far expiry has got from here on is known only to the next table, which this flush does not save.
      const swept = new Map(
        directory.layers.segments.map(({ stored, nextDeadline }) => [stored.id, nextDeadline]),
      )
      // A few keys at each close would otherwise make a pair of files each.
      let room = tables.length > 0 ? thresholds.smallRunEntries : -1
      const claim = this.claim(
        this.freeRuns().filter(({ entries }) => (room -= entries) >= 0),
        tables,
      )
      const sweptTo = nextDeadlineOf(tables, claim.runs)
      this.froze.fire()
      try {
        await written
        if (tables.length > 0)
          await this.write(tables, claim, [], (outcome) => {
            this.install(tables, claim.runs, outcome, sweptTo)
            subtractReleased(outcome, (id) => live.get(id))
          })
      } finally {
        claim.release()
      }
      const index: StoredIndex = {
        size,
        presentBytes,
        runs: directory.layers.runs.map(({ segments }) =>
          segments.map(({ stored }) => withNextDeadline(stored, swept.get(stored.id) ?? stored.nextDeadline)),
        ),
        live: [...live]
          .filter(([, { liveEntries }]) => liveEntries > 0)
          .map(([id, usage]) => [id, usage.liveEntries, usage.liveBytes]),
        firstOpenId: files.firstOpenId,
      }
      atEnd?.(index)
      await files.deleteUnused()
      return index
    })
  }

  /** Joins the runs that are due, if any are. It rejects with the signal's reason once that has aborted. */
  async compactDue(signal?: AbortSignal, isBusy = false): Promise<void> {
    const claim = this.claim(this.dueRuns(isBusy), [])
    try {
      if (claim.runs.length > 0) await this.compact(claim, [], (install) => install(), signal)
    } finally {
      claim.release()
    }
  }

  /** Waits for the compactions that are running, flushes as `flush` does, and claims every run. */
  async claimAll(atFreeze: () => Promise<void> | void, signal: AbortSignal): Promise<Claim> {
    this.waitingForAll++
    try {
      await this.queue.drained()
      while (this.claimed.size > 0 && !signal.aborted) await this.released.next(signal)
      signal.throwIfAborted()
      let claim: Claim | undefined
      await this.flush(atFreeze, () => (claim = this.claim(this.parts.directory.layers.runs, [])))
      return claim!
    } finally {
      this.waitingForAll--
    }
  }

  /** Finds which records of some partitions a compaction of the claimed runs would keep. */
  async mark(claim: Claim, inputs: MarkPlan['inputs'], signal: AbortSignal): Promise<MarkOutcome> {
    const layers = await this.tasks.layersOf([], claim.runs, claim.rules)
    return this.tasks.run({ kind: 'mark', plan: { layers, inputs } }, claim.runs, signal)
  }

  /**
   * Joins the claimed runs. `commit` chooses when the result takes their place, by calling `install`. A function that
   * it passes to `install` runs in the same turn as that change.
   */
  async compact(
    claim: Claim,
    relocations: CompactPlan['relocations'],
    commit: (install: (alongside?: () => void) => Promise<void>) => Promise<void>,
    signal?: AbortSignal,
  ): Promise<void> {
    const { runs } = claim
    await this.write(
      [],
      claim,
      relocations,
      (outcome) => {
        return commit((alongside) =>
          this.queue.run(async () => {
            this.install([], runs, outcome, nextDeadlineOf([], runs))
            alongside?.()
          }),
        )
      },
      signal,
    )
    await this.parts.files.deleteUnused()
  }

  /** The newest runs, down to the first that is claimed or damaged. */
  private freeRuns(): OpenRun[] {
    const { runs } = this.parts.directory.layers
    const taken = runs.findIndex(
      (run) => this.claimed.has(run) || run.segments.some(({ isDamaged }) => isDamaged),
    )
    return taken < 0 ? runs : runs.slice(0, taken)
  }

  /** Claims runs that will be read together with some tables. */
  private claim(runs: OpenRun[], tables: Table[]): Claim {
    const { directory, retention, timeline, expiry } = this.parts
    const { layers } = directory
    const newer = layers.tables.filter((table) => !tables.includes(table))
    const older = layers.runs.slice(runs.length > 0 ? layers.runs.indexOf(runs.at(-1)!) + 1 : 0)
    const rules = {
      versions: retention.enabled ? retention.versions : 0,
      ageMs: retention.enabled ? retention.ageMs : 0,
      now: this.isRebuilding
        ? -Infinity
        : Math.min(expiry.now().time, ...newer.map(({ firstWriteAt }) => firstWriteAt)),
      version: timeline.version,
      mayForget: !older.some(({ segments }) => segments.some(({ stored }) => stored.hasHistory)),
    }
    for (const run of runs) this.claimed.add(run)
    const release = (): void => {
      for (const run of runs) this.claimed.delete(run)
      this.released.fire()
    }
    return { runs, rules, release }
  }

  /**
   * Writes one run from tables and claimed runs, and gives it to `use`. If that fails before the directory has the
   * run, its files are deleted.
   */
  private async write(
    tables: Table[],
    claim: Claim,
    relocations: CompactPlan['relocations'],
    use: (outcome: CompactionOutcome) => Promise<void> | void,
    signal?: AbortSignal,
  ): Promise<void> {
    const { directory, files, secret, thresholds, randomBytes } = this.parts
    const { segmentBytes } = thresholds
    const inputs = claim.runs.flatMap(({ segments }) => segments)
    const inputBytes = sum(tables, ({ bytes }) => bytes) + sum(inputs, ({ diskBytes }) => diskBytes)
    const ids = inputs.length + Math.ceil((MAX_GROWTH * inputBytes) / segmentBytes) + 1
    const layers = await this.tasks.layersOf(tables, claim.runs, claim.rules)
    let lateFailure: { error: unknown } | undefined
    await files.create(ids, async (firstId) => {
      const output = { secret, firstId, ids, token: randomBytes(4).readInt32LE(), segmentBytes }
      const outcome = await this.tasks.run(
        { kind: 'compact', plan: { layers, output, relocations } },
        claim.runs,
        signal,
      )
      try {
        await use(outcome)
      } catch (error) {
        const { tables: tablesNow, runs: runsNow } = directory.layers
        const isInstalled = !tablesNow.includes(tables[0]) && !runsNow.includes(claim.runs[0])
        if (!isInstalled) throw error
        lateFailure = { error }
      }
    })
    if (lateFailure) throw lateFailure.error
  }

  /**
   * Puts a new run in the place of its inputs, whose keys have been swept up to the time `sweptTo`. A throw changes
   * nothing.
   */
  private install(tables: Table[], runs: OpenRun[], outcome: CompactionOutcome, sweptTo: number): void {
    const { folder, directory, segments, files, ledger, retention } = this.parts
    const inputs = new Map(runs.flatMap((run) => run.segments).map((segment) => [segment.stored.id, segment]))
    // An undo may have sent the sweep back meanwhile.
    const from = Math.min(sweptTo, nextDeadlineOf(tables, runs))
    const made = outcome.run
      .filter(({ id }) => !inputs.has(id))
      .map((stored) => withNextDeadline(stored, Math.max(stored.nextDeadline ?? Infinity, from)))
    withRuns(segments, folder, [made], ([{ segments: opened }]) => {
      const run = outcome.run.map(
        ({ id }) => inputs.get(id) ?? opened.find(({ stored }) => stored.id === id)!,
      )
      directory.replace(tables, runs, new SortedRun(run))
    })
    for (const { id } of outcome.run) inputs.delete(id)
    files.retire([...inputs.keys()].flatMap(segmentFileNames))
    subtractReleased(outcome, (id) => ledger.usageOf(id))
    retention.forget(outcome.forgottenThrough.version, outcome.forgottenThrough.time)
    retention.prune(outcome.prunedThrough.version, outcome.prunedThrough.time)
  }
}

function nextDeadlineOf(tables: Table[], runs: OpenRun[]): number {
  const segments = runs.flatMap((run) => run.segments)
  return Math.min(
    ...tables.map(({ deadlines }) => deadlines.nextDeadline),
    ...segments.map(({ nextDeadline }) => nextDeadline),
  )
}

/** JSON has no `Infinity`, so a segment with no deadline left has no such field. */
function withNextDeadline(segment: StoredSegment, nextDeadline = Infinity): StoredSegment {
  return { ...segment, nextDeadline: nextDeadline === Infinity ? undefined : nextDeadline }
}

function subtractReleased({ released }: Pruned, usageOf: (partition: number) => Usage | undefined): void {
  for (const [id, { entries, bytes }] of released) {
    const usage = usageOf(id)!
    usage.liveEntries -= entries
    usage.liveBytes -= bytes
  }
}
