import {
  type Digest,
  EntryDouble,
  EntryWord,
  entryWords,
  type HashSecret,
  Key,
  SHARD_COUNT,
  UNLINKED,
} from '@firkin/record'
import { type KeyDirectory, Location, type Shard, Standing, type Write } from '../directory/index.js'
import type { PartitionSet } from '../partitions/index.js'
import type { Job } from '../runtime/index.js'

interface Run {
  partition: number
  words: Int32Array
  doubles: Float64Array
  /** For each shard, where its next entry starts and where its last one ends. */
  next: Int32Array
  ends: Int32Array
  lastVersion: number
}

/**
 * Digests that have yet to reach the key directory. Each shard takes its entries in version order, through the
 * same code as a live write, so a replayed or rebuilt directory cannot differ from the one that was lost.
 */
export class Backlog {
  private runs: Run[] = []
  private readonly key: Key
  private readonly write: Write = { location: new Location(), timestamp: 0, previous: UNLINKED }

  constructor(
    private readonly partitions: PartitionSet,
    secret: HashSecret,
  ) {
    this.key = new Key(secret)
  }

  get isEmpty(): boolean {
    return this.runs.length === 0
  }

  add({ summary, entries, shardStarts }: Digest): void {
    if (entries.length === 0) return
    this.runs.push({
      partition: summary.id,
      words: entries,
      doubles: new Float64Array(entries.buffer, entries.byteOffset, entries.length / 2),
      next: shardStarts.slice(),
      ends: shardStarts.subarray(1),
      lastVersion: summary.lastVersion,
    })
  }

  clear(): void {
    this.runs = []
  }

  /**
   * Gives the shards, by default all of the directory's, their entries below a version, under which no digest that is
   * still to come has any.
   */
  *drain(directory: KeyDirectory, below = Infinity, shards?: Shard[]): Job {
    if (this.isEmpty) return
    for (let rank = 0; rank < (shards?.length ?? SHARD_COUNT); rank++) {
      if (this.replay(directory, shards?.[rank] ?? directory.shardAt(rank), below)) yield
    }
    this.runs = this.runs.filter((run) => run.lastVersion >= below)
  }

  /** Returns whether the shard had any entries. */
  replay(directory: KeyDirectory, shard: Shard, below = Infinity): boolean {
    const { index } = shard
    for (let any = false; ; any = true) {
      let first: Run | undefined
      let least = below
      let runnerUp = below
      for (const run of this.runs) {
        if (run.next[index] === run.ends[index]) continue
        const version = run.doubles[(run.next[index] >> 1) + EntryDouble.Version]
        runnerUp = Math.min(runnerUp, Math.max(least, version))
        if (version < least) [first, least] = [run, version]
      }
      if (!first) return any
      this.replayRun(directory, shard, first, Math.max(runnerUp, least + 1))
    }
  }

  private replayRun(directory: KeyDirectory, shard: Shard, run: Run, below: number): void {
    const { words, doubles } = run
    const { partitions, key, write } = this
    const { location } = write
    let at = run.next[shard.index]
    for (
      const end = run.ends[shard.index];
      at < end;
      at += entryWords(words[at + EntryWord.KeySizeAndType] >> 1)
    ) {
      const version = doubles[(at >> 1) + EntryDouble.Version]
      if (version >= below) break
      if (version <= shard.stamp) {
        // The shard has seen this record, but whether it is still live, its partition was never told.
        partitions.get(run.partition).noteDeath(version + 1)
        continue
      }
      const keySizeAndType = words[at + EntryWord.KeySizeAndType]
      key.loadWords(words, at + EntryWord.Key, keySizeAndType >> 1, words[at + EntryWord.Hash])
      location.partition = run.partition
      location.offset = words[at + EntryWord.Offset]
      location.size = words[at + EntryWord.Size]
      location.version = shard.stamp = version
      location.expiresAt = doubles[(at >> 1) + EntryDouble.ExpiresAt]
      location.standing = keySizeAndType & 1 ? Standing.Deleted : Standing.Present
      write.timestamp = doubles[(at >> 1) + EntryDouble.Timestamp]
      write.previous = doubles[(at >> 1) + EntryDouble.Previous]
      directory.apply(shard, shard.find(key), key, write)
    }
    run.next[shard.index] = at
  }
}
