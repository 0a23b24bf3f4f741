import type { Recovery } from '../api/index.js'
import type { Reads } from '../reading/index.js'
import { keepAlive } from '../runtime/index.js'
import type { Contents } from './contents.js'
import type { Context } from './context.js'
import { type Engine, readOnly } from './engine.js'
import { Follower } from './follower.js'

/**
 * A store that some other thread or process writes. It takes no lock and changes no file. A refresh goes by the path,
 * so it also takes up a store that has been restored or put in the place of this one.
 */
export class ReaderEngine implements Engine {
  private constructor(
    readonly context: Context,
    private readonly follower: Follower,
    readonly recovery: Recovery,
  ) {}

  static async open(context: Context): Promise<ReaderEngine> {
    const follower = await Follower.open(context)
    try {
      return new ReaderEngine(context, follower, follower.contents.recovery())
    } catch (error) {
      follower.close()
      await context.finishClosing()
      throw error
    }
  }

  get contents(): Contents {
    return this.follower.contents
  }

  get replacements(): number {
    return this.follower.replacements
  }

  get reads(): Reads {
    return this.contents.reads
  }

  get resolvedVersion(): number {
    return this.contents.timeline.version
  }

  /** A program that waits for the writer's next change is not idle, so a store that follows keeps the process alive. */
  nextAdvance(signal: AbortSignal): Promise<void> {
    const { advanced, settings, clock } = this.context
    return advanced.next(signal).finally(settings.follow ? keepAlive(clock) : undefined)
  }

  flush(): undefined {}

  finishClears(): void {}

  submit(): never {
    throw readOnly(this.context, 'Open it without readOnly to change it.')
  }

  refresh(): Promise<void> {
    return this.context.lifetime.track(this.follower.refresh())
  }

  async sync(): Promise<void> {
    await this.context.turns.share()
  }

  close(): Promise<void> {
    const { context, follower } = this
    context.beginClosing()
    return context.finishClosing(async () => follower.close())
  }
}
