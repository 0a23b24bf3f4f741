import { damaged } from '@firkin/base'
import {
  compressingName,
  type File,
  type Folder,
  FrameWriter,
  PARTITION_HEADER_BYTES,
  partitionName,
  PIECE_BYTES,
} from '@firkin/files'
import { checkedSpans, readPartitionHeader, type StoreIdentity } from '@firkin/record'
import type { Pace } from './merge-task.js'

export interface CompressPlan extends StoreIdentity {
  id: number
  size: number
  /** How much input to read between reports of progress. */
  stepBytes: number
}

export interface CompressOutcome {
  /** The plain size, for a partition that does not shrink. */
  compressedSize: number
  /** Whether a compressed file is durable and ready to replace the partition. If not, the caller removes any output. */
  hasOutput: boolean
}

/** Checks a sealed partition's records, and writes it as frames beside itself. Resolves to `undefined` if `pace` stopped it. */
export async function compressPartition(
  folder: Folder,
  plan: CompressPlan,
  pace: Pace,
): Promise<CompressOutcome | undefined> {
  const input = folder.open(partitionName(plan.id), 'read')
  let output: File | undefined
  try {
    // It is compressed already, but a crash came before the manifest said so.
    if (input.framed) return { compressedSize: input.framed.compressedSize, hasOutput: false }
    output = folder.open(compressingName(plan.id), 'create')
    const compressedSize = await writeFrames(input, output, plan, pace)
    if (compressedSize === undefined) return undefined
    if (compressedSize >= plan.size) return { compressedSize: plan.size, hasOutput: false }
    await output.syncAsync()
    return { compressedSize, hasOutput: true }
  } finally {
    input.close()
    output?.close()
  }
}

async function writeFrames(
  input: File,
  output: File,
  { id, size, storeId, salt, stepBytes }: CompressPlan,
  pace: Pace,
): Promise<number | undefined> {
  const header = readPartitionHeader(input)
  if (header?.id !== id || header.storeId !== storeId) throw damaged(input.path, 0, 'bad header')
  const frames = new FrameWriter(output, size)
  await frames.write(input.readBytes(0, PARTITION_HEADER_BYTES))
  // Deflating is slow, so steps are short: a merge or a close may be waiting for this one to end.
  const step = Math.min(stepBytes, PIECE_BYTES)
  for await (const span of checkedSpans(input, salt, PARTITION_HEADER_BYTES, size)) {
    for (let done = 0; done < span.length; done += step) {
      const part = span.subarray(done, done + step)
      await frames.write(part)
      if (!(await pace(part.length))) return undefined
    }
  }
  return frames.finish()
}
