import { Key } from '@firkin/record'
import type { Identity, Manifest, StoredState } from '../checkpoint/manifest.js'
import { KeyDirectory } from '../directory/key-directory.js'
import { Sweeper } from '../directory/sweeper.js'
import { Ordering } from '../order/ordering.js'
import { PartitionSet } from '../partitions/partition-set.js'
import { Records } from '../partitions/records.js'
import { ShardLoader } from '../recovery/shard-loader.js'
import { Expiry } from '../time/expiry.js'
import { Pins } from '../time/pins.js'
import { Retention } from '../time/retention.js'
import { Timeline } from '../time/timeline.js'
import type { Context } from './context.js'

/**
 * A store's data as one process knows it: the partitions, and the key directory over them. A writer has one for
 * life. A read-only store builds a new one after each merge, and keeps the old for as long as it is in use.
 */
export class Contents {
  readonly identity: Identity
  readonly timeline = new Timeline()
  readonly retention = new Retention()
  readonly pins = new Pins()
  readonly expiry: Expiry
  readonly partitions: PartitionSet
  readonly records: Records
  readonly directory: KeyDirectory
  readonly loader: ShardLoader
  readonly ordering: Ordering
  readonly sweeper: Sweeper
  /** For the key of the call in progress. */
  readonly key: Key
  /** Writes what is pending, or undoes it. Afterwards the key directory has nothing that may be taken back. */
  flush: () => void = () => {}

  private users = 1
  private disposal: Promise<void> | undefined

  /** Has the manifest's partitions, and no keys yet. */
  constructor(
    readonly context: Context,
    manifest: Manifest,
  ) {
    const { settings, clock, cache } = context
    const { storeId, salt, secret } = manifest
    this.identity = { storeId, salt, secret }
    this.key = new Key(secret)
    this.expiry = new Expiry(clock, this.timeline)
    this.partitions = new PartitionSet(context, settings.readOnly)
    this.records = new Records(this.partitions, cache, salt)
    this.directory = new KeyDirectory(this.partitions, this.retention, this.pins, settings.expectedKeys)
    this.loader = new ShardLoader(this)
    this.ordering = new Ordering(this.directory)
    this.sweeper = new Sweeper(this)

    this.partitions.nextId = manifest.nextId
    for (const stored of manifest.partitions) {
      if (stored.id === manifest.activeId) this.partitions.rotate(stored)
      else this.partitions.add(stored)
    }
    this.timeline.version = manifest.version
    this.timeline.epochs = [...manifest.epochs]
    this.adoptState(manifest.state)
  }

  get state(): StoredState {
    const { timeline, retention, expiry } = this
    return {
      origin: timeline.origin,
      history: retention.setting,
      historyFloor: { ...retention.floor },
      feedFloor: timeline.feedFloor,
      horizons: expiry.save(),
    }
  }

  /** Floors only ever rise, so an older state does no harm to them. */
  adoptState(state: StoredState): void {
    const { timeline, retention, expiry } = this
    timeline.origin = state.origin
    timeline.feedFloor = Math.max(timeline.feedFloor, state.feedFloor)
    retention.forget(state.historyFloor.version, state.historyFloor.time)
    expiry.recall(state.horizons)
    this.setHistory(state.history)
  }

  /** Returns whether that is a change. */
  setHistory(setting: StoredState['history']): boolean {
    const { retention, directory } = this
    const before = JSON.stringify(retention.setting)
    retention.setting = setting
    if (JSON.stringify(retention.setting) === before) return false
    for (const shard of directory.shards) if (shard) directory.schedule(shard, 0)
    return true
  }

  /** Starts the background work, once recovery is done. */
  start(): void {
    this.loader.start()
    this.sweeper.start()
    this.context.open.add(this)
  }

  retain(): void {
    this.users++
  }

  release(): void {
    if (--this.users === 0) void this.context.track(this.dispose())
  }

  /** Keeps these contents and all their partitions' files until the result is called, which must be once. */
  hold(partitions = this.partitions.list()): () => void {
    const releaseFiles = this.partitions.hold(partitions)
    this.retain()
    return () => {
      releaseFiles()
      this.release()
    }
  }

  dispose(): Promise<void> {
    this.context.open.delete(this)
    return (this.disposal ??= Promise.all([this.sweeper.stop(), this.loader.stop()]).then(() =>
      this.partitions.close(),
    ))
  }
}
