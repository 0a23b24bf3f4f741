import { FirkinError } from '@firkin/core'
import type { Chunk, Point } from '@firkin/core/internal'
import type { StreamInfo } from '@nats-io/jetstream'
import type { Bucket } from './bucket.js'
import { type Changelog, resumptionOf } from './changelog.js'
import { type Head, headOf } from './head.js'
import { Setback } from './job.js'
import type { Snapshot } from './message.js'
import { subscribe } from './subscription.js'

/** A store that takes a stream's changes. */
export interface Copy {
  readonly point: Point
  hasPassed(point: Point): boolean
  parted(): Error
  apply(chunk: Chunk): Promise<void>
}

interface FollowerHooks {
  /** The copy is known to be on the stream's history, and may have got further. */
  onProgress(): void
  /** The stream lacks changes that the copy needs. `announced` is the snapshot that it has in their place. */
  bridge(head: Head, announced: Snapshot | undefined): Promise<void>
}

/** Finds a copy's place in the stream, and feeds it from there. */
export class Follower {
  constructor(
    private readonly changelog: Changelog,
    private readonly bucket: Bucket,
    private readonly copy: Copy,
    private readonly hooks: FollowerHooks,
  ) {}

  /** Resolves when the copy has passed `goal`. Rejects, often with a `Setback`, when it must find its place anew. */
  async follow(goal?: Point): Promise<void> {
    const { changelog, copy } = this
    for await (const { header, chunk } of subscribe(changelog, await this.findPlace())) {
      if (!header.reached || copy.hasPassed(header.reached)) continue
      if (!chunk || !copy.hasPassed(chunk.from)) break
      await copy.apply(chunk)
      this.hooks.onProgress()
      if (goal && copy.hasPassed(goal)) return
    }
    throw new Setback('the next changes do not arrive')
  }

  private async findPlace(): Promise<number> {
    for (;;) {
      const info = await this.changelog.info()
      const head = info && (await headOf(this.changelog, this.bucket, info))
      if (!head) throw new Setback(info ? 'nothing has been published to it' : 'it does not exist')
      const start = await this.placeIn(info, head)
      if (start !== undefined) return start
    }
  }

  private async placeIn(info: StreamInfo, head: Head): Promise<number | undefined> {
    const { changelog, copy, hooks } = this
    const { version } = copy.point
    if (copy.hasPassed(head.reached)) {
      // A stream at version 0 is still waiting for its first snapshot.
      if (head.isExact && head.reached.version > 0 && head.reached.version < version) throw this.ahead(head)
      hooks.onProgress()
      return info.state.last_seq + 1
    }

    // An empty copy has no history to lose: it takes the stream's from a snapshot.
    if (version > 0 && head.reached.version <= version) throw copy.parted()
    const next = await changelog.firstAfter(info, version)
    const start = resumptionOf(info, next, version)
    if (start !== undefined && next?.header.kind === 'changes') {
      if (copy.hasPassed(next.header.from)) return start
      if (version > 0) throw copy.parted()
    }
    await hooks.bridge(head, next?.header.kind === 'snapshot' ? next.header.snapshot : undefined)
    return undefined
  }

  /** Not final: a server that lost its newest messages gets them again from the publisher. */
  private ahead({ reached }: Head): Setback {
    const message =
      `The replica has version ${this.copy.point.version}, but the stream "${this.changelog.name}" ends at ` +
      `${reached.version}, so it is left as it is. Publish it, or replicate into an empty directory.`
    return new Setback(new FirkinError('FIRKIN_FENCED', message))
  }
}
