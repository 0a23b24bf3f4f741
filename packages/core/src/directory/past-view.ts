import { type HashSecret, Key } from '@firkin/record'
import { EntryKind, type IndexEntry, type KeySpan } from '@firkin/runs'
import { type Horizon, Moment } from '../time/index.js'
import { View } from './view.js'

/** The cache of keys knows only the present. */
const NO_CACHE = { find: () => false, findCached: () => false, prefetch: () => {}, expectRanges: () => {} }

/** The store as it was at an earlier version and time, read from the history that a view of the present has. */
export class PastView extends View {
  override readonly isPast = true
  /** The time by which its keys have expired or not. */
  readonly time: number
  private readonly key: Key

  /** The new view holds `present`, whose history must reach back to the given point. */
  constructor(
    private readonly present: View,
    { version, time }: Horizon,
    secret: HashSecret,
  ) {
    const instant = { version, moment: new Moment(time, []), clearings: [] }
    super(instant, NO_CACHE, present.layers, present.end, () => present.release())
    present.retain()
    this.time = time
    this.key = new Key(secret)
  }

  override requireSound(): void {
    this.present.requireSound()
  }

  /** Whether the key was present then. It overwrites `entry`, the key's newest, with the entry that the key had then. */
  override shows(span: KeySpan, entry: IndexEntry): boolean {
    const isLater = ({ kind, version }: IndexEntry): boolean =>
      version > this.version || kind === EntryKind.Expired
    if (!isLater(entry)) return super.shows(span, entry)
    const { hash } = this.key.loadFrom(span.keyBlock, span.keyStart + 1, span.keySize - 1)
    for (const older of this.layers.entriesOf(span, hash, this.end, ({ version }) => version > this.version))
      if (!isLater(older)) return super.shows(span, entry.assign(older))
    return false
  }
}
