import { FirkinError } from '@firkin/core'
import type { Chunk, Point } from '@firkin/core/internal'
import type { StreamInfo } from '@nats-io/jetstream'
import type { Bucket } from './bucket.js'
import { type Changelog, resumptionOf } from './changelog.js'
import { type Head, headOf } from './head.js'
import type { Snapshot } from './message.js'
import { subscribe } from './subscription.js'
import { TransientError } from './supervisor.js'

/** The stream does not exist, or has never had a publisher. */
export class NoStream extends TransientError {}

/** A store that takes a stream's changes. */
interface Copy {
  readonly point: Point
  hasPassed(point: Point): boolean
  diverged(): Error
  apply(chunk: Chunk): Promise<void>
}

interface ReaderHooks {
  /** Called with the stream's end, each time that the reader looks for its place. */
  onHead?(head: Head): void
  /** The copy is known to be on the stream's history, and may have got further. */
  onProgress?(): Promise<void>
  /** The stream lacks changes that the copy needs. `announced` is the snapshot that it has in their place. */
  restoreSnapshot(head: Head, announced: Snapshot | undefined): Promise<void>
}

/** Finds a copy's place in the stream, and applies the changes from there on. */
export class StreamReader {
  constructor(
    private readonly changelog: Changelog,
    private readonly bucket: Bucket,
    private readonly copy: Copy,
    private readonly hooks: ReaderHooks,
  ) {}

  /** Resolves when the copy has passed `goal`. Rejects, often with a `TransientError`, when it must find its place anew. */
  async follow(goal?: Point): Promise<void> {
    const { changelog, copy } = this
    const { stream, start } = await this.findPlace()
    for await (const { header, chunk } of subscribe(changelog, stream, start)) {
      if (!header.reached || copy.hasPassed(header.reached)) continue
      if (!chunk || !copy.hasPassed(chunk.from)) break
      await copy.apply(chunk)
      await this.hooks.onProgress?.()
      if (goal && copy.hasPassed(goal)) return
    }
    throw new TransientError('the next changes do not arrive')
  }

  private async findPlace(): Promise<{ stream: StreamInfo; start: number }> {
    for (;;) {
      const info = await this.changelog.info()
      const head = info && (await headOf(this.changelog, this.bucket, info))
      if (!head) throw new NoStream(info ? 'nothing has been published to it' : 'it does not exist')
      this.hooks.onHead?.(head)
      const start = await this.placeIn(info, head)
      if (start !== undefined) return { stream: info, start }
    }
  }

  /** The sequence to read from, or `undefined` if the copy had to restore a snapshot first. */
  private async placeIn(info: StreamInfo, head: Head): Promise<number | undefined> {
    const { changelog, copy, hooks } = this
    const { version } = copy.point
    if (copy.hasPassed(head.reached)) {
      // A stream at version 0 is still waiting for its first snapshot.
      if (head.isExact && head.reached.version > 0 && head.reached.version < version) throw this.ahead(head)
      await hooks.onProgress?.()
      return info.state.last_seq + 1
    }

    // An empty copy has no history to lose: it takes the stream's from a snapshot.
    if (version > 0 && head.reached.version <= version) throw copy.diverged()
    const next = await changelog.firstAfter(info, version)
    const start = resumptionOf(info, next, version)
    if (start !== undefined && next?.header.kind === 'changes') {
      if (copy.hasPassed(next.header.from)) return start
      if (version > 0) throw copy.diverged()
    }
    await hooks.restoreSnapshot(head, next?.header.kind === 'snapshot' ? next.header.snapshot : undefined)
    return undefined
  }

  /** The error for a copy that is ahead of the stream. It is transient: a server that lost its newest messages gets them again from the publisher. */
  private ahead({ reached }: Head): TransientError {
    const message =
      `The replica has version ${this.copy.point.version}, but the stream "${this.changelog.name}" ends at ` +
      `${reached.version}, so it is left as it is. Publish it, or replicate into an empty directory.`
    return new TransientError(new FirkinError('FIRKIN_FENCED', message))
  }
}
