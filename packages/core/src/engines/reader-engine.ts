import { Queue } from '@firkin/base'
import type { Recovery } from '../api/index.js'
import type { Reads } from '../reading/index.js'
import type { Contents } from './contents.js'
import type { Context } from './context.js'
import { type Engine, readOnly } from './engine.js'
import { Follower } from './follower.js'
import { Foothold } from './foothold.js'

/**
 * A store that some other thread or process writes. It takes no lock and changes no file. A refresh goes by the path,
 * so it also takes up a store that has been restored or put in the place of this one.
 */
export class ReaderEngine implements Engine {
  readonly recovery: Recovery
  contents: Contents
  replacements = 0
  private readonly queue = new Queue()
  private readonly follower: Follower | undefined
  private waiting: Promise<void> | undefined

  private constructor(
    readonly context: Context,
    private foothold: Foothold,
  ) {
    const { clock, settings, advanced, lifetime } = context
    this.contents = foothold.contents
    this.recovery = foothold.recovery
    if (!settings.follow) return
    this.follower = new Follower({
      clock,
      glanceAtLog: () => this.foothold.glanceAtLog(),
      glanceAtDirectory: () => this.foothold.glanceAtDirectory(),
      refresh: () => this.refresh(),
      isAwaited: () => advanced.isAwaited,
      warn: (error) => lifetime.closed || lifetime.warn(error),
    })
  }

  static async open(context: Context): Promise<ReaderEngine> {
    return new ReaderEngine(context, await Foothold.gain(context))
  }

  get reads(): Reads {
    return this.contents.reads
  }

  get resolvedVersion(): number {
    return this.contents.timeline.version
  }

  nextAdvance(signal: AbortSignal): Promise<void> {
    const advance = this.context.advanced.next(signal)
    this.follower?.wait()
    return advance
  }

  flush(): undefined {}

  finishClears(): void {}

  submit(): never {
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
    this.follower?.stop()
    this.context.beginClosing()
    return this.context.finishClosing().finally(() => this.foothold.release())
  }

  private async catchUp(): Promise<void> {
    const { turns } = this.context
    if (turns.overdue) await turns.next()
    const { resolvedVersion, replacements } = this
    try {
      if (!(await this.foothold.readOn())) await this.reload()
    } finally {
      if (this.resolvedVersion !== resolvedVersion || this.replacements !== replacements)
        this.context.advanced.fire()
    }
  }

  /** A merge may have dropped records that this reader never saw, so it starts again from the writer's checkpoint. */
  private async reload(): Promise<void> {
    const old = this.foothold
    const foothold = await Foothold.gain(this.context)
    const { contents } = foothold
    try {
      if (foothold.follows(old)) contents.expiry.recall(old.contents.expiry.save())
      else this.replacements++
    } catch (error) {
      foothold.release()
      throw error
    }
    this.foothold = foothold
    this.contents = contents
    old.release()
  }
}
