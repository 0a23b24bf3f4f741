import { type HashSecret, Key } from '@firkin/record'
import { EntryKind, IndexEntry, KeyBuffer, Space } from '@firkin/runs'
import type { SavedCatalog } from '../checkpoint/index.js'
import type { KeyDirectory, Layers, View } from '../directory/index.js'
import type { Records } from '../partitions/index.js'
import { versionGone } from '../time/index.js'
import { Catalog, type StoredCatalog } from './catalog.js'
import { CATALOG_KEY } from './secondary-writes.js'

const EMPTY: StoredCatalog = { nextId: 1, indexes: [], dropped: [], failures: [] }

interface Parts {
  directory: KeyDirectory
  records: Records
  secret: HashSecret
}

/** Keeps up with a store's catalog, and reads its record only when that has changed. */
export class CatalogReader {
  private known: Catalog
  private changesSeen = 0
  private readonly key: Key

  /** `saved` goes with the runs that the directory began from. */
  constructor(
    private readonly parts: Parts,
    saved: SavedCatalog | undefined,
  ) {
    this.key = new Key(parts.secret)
    this.known = this.parse(saved?.version ?? 0, saved?.json)
  }

  get current(): Catalog {
    const { catalogChanges, layers } = this.parts.directory
    if (catalogChanges !== this.changesSeen) this.known = this.read(layers, Infinity)
    this.changesSeen = catalogChanges
    return this.known
  }

  of(view: View): Catalog {
    const { current } = this
    view.requireSound()
    if (view.isPast)
      throw versionGone('Indexes keep no history, so a snapshot of the past has none. Read its keys.')
    return current.version <= view.version ? current : this.read(view.layers, view.end)
  }

  /** A copy of the catalog, for a manifest whose runs have the directory as it is now. */
  save(): SavedCatalog | undefined {
    const { version, stored } = this.current
    const { lastKeyVersion } = this.parts.directory
    return version === 0 ? undefined : { version, json: JSON.stringify(stored), lastKeyVersion }
  }

  private read(layers: Layers, end: number): Catalog {
    const key = this.key.load(CATALOG_KEY)
    const entry = new IndexEntry()
    const isThere = layers.find(new KeyBuffer().load(Space.Secondary, key), key.hash, entry, end)
    if (!isThere || entry.kind !== EntryKind.Put) return this.parse(0, undefined)
    if (entry.version === this.known.version) return this.known
    return this.parse(entry.version, this.parts.records.read(entry, key).copyValue().toString())
  }

  private parse(version: number, json: string | undefined): Catalog {
    return new Catalog(version, json ? (JSON.parse(json) as StoredCatalog) : EMPTY, this.key)
  }
}
