import { type Location, Standing, Superseded } from '../directory/location.js'
import { NO_ENTRY } from '../directory/past-postings.js'
import { NO_POSTING } from '../directory/postings.js'
import type { Shard } from '../directory/shard.js'
import type { Contents } from '../engines/contents.js'
import type { Moment } from '../time/expiry.js'
import type { Pin } from '../time/pins.js'

const older = new Superseded()

/** The store frozen at one version and moment. Snapshots, iterators, scans and `clear` all read through one. */
export class View implements Pin {
  readonly version: number
  readonly moment: Moment
  private users = 1

  constructor(readonly contents: Contents) {
    // A view must not show a write that may yet be undone.
    contents.flush()
    this.version = contents.timeline.version
    this.moment = contents.expiry.freeze()
    contents.pins.add(this)
    contents.retain()
  }

  retain(): this {
    this.users++
    return this
  }

  release(): void {
    if (--this.users > 0) return
    const { contents } = this
    contents.pins.remove(this)
    contents.sweeper.unpinned()
    contents.release()
  }

  /** Whether the posting's key was present. If so, `into` has the record that it had. */
  locate(shard: Shard, posting: number, into: Location): boolean {
    if (posting === NO_POSTING) return false
    shard.postings.read(posting, into)
    if (into.version > this.version) {
      const { past } = shard
      let entry = shard.postings.pastOf(posting)
      while (entry !== NO_ENTRY && past.read(entry, older).version > this.version)
        entry = past.olderThan(entry)
      if (entry === NO_ENTRY || older.until <= this.version) return false
      into.assign(older)
    }
    return into.standing !== Standing.Deleted && !this.moment.hasExpired(into.expiresAt, into.version)
  }
}
