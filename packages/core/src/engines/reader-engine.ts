import { CRC_BYTES, HEADER_BYTES, messageOf } from '@firkin/record'
import type { Recovery } from '../types/api.js'
import { headOf, MANIFEST } from '../checkpoint/manifest.js'
import { findManifest, noStore } from '../checkpoint/store-files.js'
import type { Reads } from '../reading/reads.js'
import { Alarm } from '../runtime/clock.js'
import { Queue } from '../runtime/promises.js'
import { finishNow } from '../runtime/turns.js'
import { besideWriter } from './access.js'
import { Contents, type Recovered } from './contents.js'
import type { Context } from './context.js'
import { type Engine, readOnly } from './engine.js'

const FOLLOW_MS = 25
const FAILED_FOLLOW_MS = 1000
/** More than a writer's padding, within which a file changes without growing. */
const LONG_TAIL_BYTES = 1024 * 1024

/** What a reader has loaded, and how it tells whether that is still a prefix of the store. */
interface Loaded extends Recovered {
  head: string
  /** The last bytes that it has read of the log. A writer that undoes a write cuts them off. */
  seal: Buffer
}

/** A store that some other thread or process writes. It takes no lock and changes no file. */
export class ReaderEngine implements Engine {
  readonly recovery: Recovery
  contents: Contents
  private readonly queue = new Queue()
  private readonly alarm: Alarm
  private waiting: Promise<void> | undefined
  private lastWarning = ''
  private fruitlessTail: string | undefined

  private constructor(
    readonly context: Context,
    private loaded: Loaded,
  ) {
    this.contents = loaded.contents
    this.recovery = loaded.recovery
    this.alarm = new Alarm(context.clock, () => void this.follow())
    if (context.settings.follow) this.followIn(FOLLOW_MS)
  }

  static async open(context: Context): Promise<ReaderEngine> {
    return new ReaderEngine(context, await load(context))
  }

  get reads(): Reads {
    return this.contents.reads
  }

  get resolvedVersion(): number {
    return this.contents.timeline.version
  }

  nextAdvance(signal: AbortSignal): Promise<void> {
    const advance = this.context.advanced.next(signal)
    if (this.alarm.isSet) {
      this.alarm.clear()
      this.followIn(FOLLOW_MS)
    }
    return advance
  }

  flush(): undefined {}

  finishClears(): void {}

  writer(): never {
    throw readOnly(this.context, 'Open it without readOnly to change it.')
  }

  /** A refresh in progress may have missed a write that came before this call, so callers share the next one. */
  refresh(): Promise<void> {
    return (this.waiting ??= this.context.lifetime.track(
      this.queue.run(() => {
        this.waiting = undefined
        return this.catchUp()
      }),
    ))
  }

  async sync(): Promise<void> {
    await this.context.turns.share()
  }

  close(): Promise<void> {
    this.alarm.stop()
    this.context.beginClosing()
    return this.context.finishClosing()
  }

  /** A program that awaits a live feed is not idle, so only then does the timer keep it alive. */
  private followIn(delayMs: number): void {
    this.alarm.within(delayMs, this.context.advanced.isAwaited)
  }

  private async follow(): Promise<void> {
    try {
      await this.refresh()
      this.lastWarning = ''
    } catch (error) {
      if (messageOf(error) !== this.lastWarning && !this.context.lifetime.closed)
        this.context.lifetime.warn(error)
      this.lastWarning = messageOf(error)
    }
    this.followIn(this.lastWarning ? FAILED_FOLLOW_MS : FOLLOW_MS)
  }

  private async catchUp(): Promise<void> {
    const { turns } = this.context
    if (turns.overdue) await turns.next()
    const before = this.resolvedVersion
    try {
      if (!(await this.readOn())) await this.reload()
    } finally {
      if (this.resolvedVersion !== before) this.context.advanced.fire()
    }
  }

  /** Applies what was appended to the log. Resolves to `false` if that is not all that has happened. */
  private async readOn(): Promise<boolean> {
    const { context, loaded } = this
    const { contents } = loaded
    const { tail, loader, directory } = contents
    await contents.loadAll()
    if (!this.hasSameLayout() || !sealOf(contents).equals(loaded.seal)) return false
    try {
      const names = context.folder.list()
      const torn = tornTailOf(contents, names)
      if (torn !== undefined && torn === this.fruitlessTail) return true
      tail.discover(names)
      // A digest has whole batches, and goes into every shard in one turn. So reads never see a part of one.
      await tail.readInto(loader.backlog, () => {
        finishNow(loader.backlog.drain(directory))
        loaded.seal = sealOf(contents)
      })
      loaded.seal = sealOf(contents)
      this.fruitlessTail = torn
    } catch (error) {
      if (this.hasSameLayout()) throw error
    }
    return this.hasSameLayout()
  }

  private hasSameLayout(): boolean {
    const { loaded } = this
    const { folder } = this.context
    if (headOf(folder.read(MANIFEST, 64)) === loaded.head) return true
    const found = findManifest(folder)
    if (found?.manifest.layout !== loaded.manifest.layout) return false
    loaded.head = found.head
    return true
  }

  /** A merge may have dropped records that this reader never saw, so it starts again from the writer's checkpoint. */
  private async reload(): Promise<void> {
    const old = this.contents
    const loaded = await load(this.context)
    const { contents } = loaded
    try {
      // Reads go to the old contents until the new ones will not hold them up.
      await contents.loadAll()
      if (old.directory.ordering.isBuilt)
        await this.context.turns.inSlices(contents.directory.ordering.build())
    } catch (error) {
      contents.holders.release()
      throw error
    }
    contents.expiry.recall(old.expiry.save())
    this.loaded = loaded
    this.contents = contents
    old.holders.release()
  }
}

function load(context: Context): Promise<Loaded> {
  return besideWriter(context, async (confirm) => {
    const found = findManifest(context.folder)
    if (!found) throw noStore(context.folder)
    const recovered = await Contents.recover(context, found.manifest, confirm)
    recovered.contents.start()
    return { ...recovered, head: found.head, seal: sealOf(recovered.contents) }
  })
}

/** Tells one long tail from another, so that a batch that a dead writer left unfinished is not read at every poll. */
function tornTailOf({ partitions }: Contents, names: string[]): string | undefined {
  const { id, file, size } = partitions.active
  const fileSize = file.size()
  if (fileSize - size < LONG_TAIL_BYTES) return undefined
  return [id, size, fileSize, file.readBytes(size, HEADER_BYTES).toString('hex'), ...names].join()
}

function sealOf({ partitions }: Contents): Buffer {
  const { file, size } = partitions.active
  return file.readBytes(size - CRC_BYTES, CRC_BYTES)
}
