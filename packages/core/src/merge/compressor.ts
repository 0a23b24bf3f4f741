import { compressingName, partitionName } from '@firkin/files'
import type { Pace } from '@firkin/merge-worker'
import type { StoreIdentity } from '@firkin/record'
import type { Log } from '../log/index.js'
import type { Partition, PartitionSet, StoredPartition } from '../partitions/index.js'
import { runOn, type Workers } from '../runtime/index.js'
import type { Settings } from '../settings/index.js'
import { type OutputCompressor, type Pass, stepBytesOf } from './round.js'

interface Parts {
  partitions: PartitionSet
  identity: StoreIdentity
  log: Log
  workers: Workers
  newRound: (inputs: Partition[], finishing: OutputCompressor) => Pass
  settings: Settings['merge']
  warn: (error: unknown) => void
}

/** Replaces sealed partitions by compressed ones. docs/internals/design.md says why each step is safe to interrupt. */
export class Compressor {
  /**
   * A compressed file has the same offsets, so it simply takes the plain one's name, and the index does not change. But
   * Windows replaces no file that a reader has open. There it takes a merge, whose outputs are compressed before anyone
   * uses them.
   */
  readonly isInPlace: boolean
  private isAnnounced = false

  constructor(private readonly parts: Parts) {
    this.isInPlace = parts.partitions.files.folder.fs.platform !== 'win32'
  }

  /** The pass that compresses these partitions. In place, it takes a thread for each. */
  passOver(inputs: Partition[]): Pass {
    return {
      run: async (pace, stop) => {
        await this.prepare()
        if (!this.isInPlace) return this.parts.newRound(inputs, this.compressFile).run(pace, stop)
        await Promise.all(
          inputs.map((input) => this.replace(input, pace).catch((error: unknown) => stop.abort(error))),
        )
        stop.signal.throwIfAborted()
        return 0
      },
    }
  }

  /**
   * Logs the store's state, which makes a release that cannot read compressed files refuse the store. Then syncs,
   * since recovery could not cut or rewrite a compressed file.
   */
  private async prepare(): Promise<void> {
    const { log } = this.parts
    if (!this.isAnnounced) await log.restate()
    await log.syncer.sync()
    this.isAnnounced = true
  }

  private async replace(partition: Partition, pace: Pace): Promise<void> {
    const { partitions } = this.parts
    // The last close of the plain file frees its blocks, which takes milliseconds. This leaves that to the pool.
    const plain = partitions.files.folder.openAsStored(partitionName(partition.id))
    try {
      const compressedSize = await this.compressFile(partition, pace)
      if (compressedSize !== undefined) partitions.noteCompressed(partition, compressedSize)
    } finally {
      await plain.closeAsync()
    }
  }

  /** Resolves to the size of the file that now has the partition's name, or to `undefined` if `pace` stopped it. */
  private readonly compressFile = async (
    { id, size }: StoredPartition,
    pace: Pace,
  ): Promise<number | undefined> => {
    const { partitions, identity, workers, settings, warn } = this.parts
    const { folder } = partitions.files
    const name = compressingName(id)
    const plan = {
      storeId: identity.storeId,
      salt: identity.salt,
      id,
      size,
      stepBytes: stepBytesOf(settings),
    }
    await folder.remove(name)
    try {
      const outcome = await runOn(workers, { kind: 'compress', directory: folder.address, plan }, pace)
      if (outcome?.hasOutput) await folder.rename(name, partitionName(id))
      return outcome?.compressedSize
    } finally {
      await folder.remove(name).catch(warn)
    }
  }
}
