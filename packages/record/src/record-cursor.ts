import { Block, crc32, CRC_BYTES, damaged, type FirkinError } from '@firkin/base'
import type { File } from '@firkin/files'
import { HEADER_BYTES } from './layout.js'
import { Fault, RecordView, unknownRecord } from './record-view.js'
import { endOfSoundRecords } from './sound-records.js'

const BUFFER_BYTES = 256 * 1024
const NO_BLOCK = Block.allocate(0)

export enum Step {
  /** `record` is the next record, and its CRC holds. */
  Record,
  /** The buffer needs more bytes: call `fill` or `fillAsync`, then step again. */
  Hungry,
  /** The bytes at `offset` are no record; `fault` says why. Only `skipFault` gets past them. */
  Fault,
  End,
}

/** The part of a file that a cursor needs. A store passes one that reopens its file on demand. */
export type RecordSource = Pick<File, 'path' | 'read' | 'readAsync'>

/** Walks the records in a range of a file, through a buffer. The caller chooses how the buffer is filled. */
export class RecordCursor {
  readonly record = new RecordView()
  /** Where the current record or fault starts. */
  offset: number
  fault = Fault.CutShort

  private nextOffset: number
  private block = NO_BLOCK
  private blockOffset = 0
  private blockLength = 0
  /** The records that the block has before here are known to have the right CRCs. */
  private soundLength = 0
  private neededBytes = HEADER_BYTES
  /** Where the file turned out to end, if that is before the end of the range. */
  private fileEnd = Infinity
  /** Set during the search that `skipFault` begins: which headers may end it. */
  private sought: ((header: RecordView) => boolean) | undefined = undefined

  constructor(
    private readonly source: RecordSource,
    private readonly salt: number,
    start: number,
    private readonly end: number,
  ) {
    this.offset = this.nextOffset = start
    this.record.source = source
  }

  /** Never reads the file, except to check a record that is larger than the buffer. */
  step(): Step {
    let step = this.examine()
    if (!this.sought) return step
    for (; step === Step.Fault; step = this.examine()) this.nextOffset++
    if (step !== Step.Hungry) this.sought = undefined
    return step
  }

  /** Steps, and reads on this thread as needed. */
  next(): Exclude<Step, Step.Hungry> {
    let step = this.step()
    for (; step === Step.Hungry; step = this.step()) this.fill()
    return step
  }

  /** Steps, and reads off this thread as needed. */
  async nextAsync(): Promise<Exclude<Step, Step.Hungry>> {
    let step = this.step()
    for (; step === Step.Hungry; step = this.step()) await this.fillAsync()
    return step
  }

  /**
   * After a fault, makes the next step search byte by byte for a record whose CRC holds. Each header that is `sought`
   * costs a CRC of the size that it claims, and a value can be full of such bytes.
   */
  skipFault(sought = (header: RecordView): boolean => header.isKnown): void {
    this.sought = sought
    this.soundLength = 0
  }

  /** The current fault, as damage. */
  damage(): FirkinError {
    return damaged(this.source.path, this.offset, this.fault)
  }

  fill(): void {
    const length = this.prepareFill()
    this.finishFill(length, this.source.read(this.block.bytes, 0, length, this.blockOffset))
  }

  async fillAsync(): Promise<void> {
    const length = this.prepareFill()
    this.finishFill(length, await this.source.readAsync(this.block.bytes, 0, length, this.blockOffset))
  }

  private examine(): Step {
    const { record } = this
    const offset = (this.offset = this.nextOffset)
    if (offset >= this.end) return Step.End
    const remaining = Math.min(this.end, this.fileEnd) - offset
    if (remaining < HEADER_BYTES) {
      if (this.sought) this.nextOffset = this.end - 1
      return this.fail(Fault.CutShort)
    }
    const start = offset - this.blockOffset
    const buffered = this.blockLength - start
    if (buffered < HEADER_BYTES) return this.need(HEADER_BYTES)
    if (!record.readHeader(this.block, start)) return this.fail(Fault.Header)
    if (this.sought && !this.sought(record)) return this.fail(Fault.Header)
    if (record.size > remaining) return this.fail(Fault.CutShort)
    if (record.size > buffered) {
      // A damaged header may claim any size, so the CRC is checked before the buffer grows.
      if (record.size > BUFFER_BYTES && !this.crcHoldsInFile(record.size)) return this.fail(Fault.Crc)
      return this.need(record.size)
    }
    if (start >= this.soundLength && !record.crcHolds(this.salt)) return this.fail(Fault.Crc)
    if (!record.isKnown) throw unknownRecord(this.source.path)
    record.offset = offset
    this.nextOffset = offset + record.size
    return Step.Record
  }

  private fail(fault: Fault): Step {
    this.fault = fault
    return Step.Fault
  }

  private need(bytes: number): Step {
    this.neededBytes = bytes
    return Step.Hungry
  }

  private prepareFill(): number {
    const length = Math.max(this.neededBytes, Math.min(BUFFER_BYTES, this.end - this.nextOffset))
    if (length > this.block.bytes.length) this.block = Block.allocate(length)
    this.blockOffset = this.nextOffset
    this.blockLength = 0
    return length
  }

  private finishFill(asked: number, count: number): void {
    this.blockLength = count
    this.soundLength = this.sought ? 0 : endOfSoundRecords(this.block, count, this.salt)
    if (count < asked) this.fileEnd = this.blockOffset + count
  }

  private crcHoldsInFile(size: number): boolean {
    const chunk = Buffer.allocUnsafeSlow(BUFFER_BYTES)
    const crcOffset = this.offset + size - CRC_BYTES
    let crc = this.salt
    for (let at = this.offset; at < crcOffset; at += BUFFER_BYTES) {
      const count = this.source.read(chunk, 0, Math.min(BUFFER_BYTES, crcOffset - at), at)
      crc = crc32(chunk.subarray(0, count), crc)
    }
    return this.source.read(chunk, 0, CRC_BYTES, crcOffset) === CRC_BYTES && chunk.readInt32LE(0) === crc
  }
}

/** Where the file's last byte that is not padding ends, looking no further back than `start`. */
export function endOfContent(file: File, start: number, end: number): number {
  const source = file.framed ?? file.verbatim
  const chunk = Buffer.allocUnsafe(Math.max(0, Math.min(BUFFER_BYTES, end - start)))
  const zeros = Buffer.alloc(chunk.length)
  for (let to = end; to > start; to -= chunk.length) {
    const from = Math.max(start, to - chunk.length)
    const content = chunk.subarray(0, source.read(chunk, 0, to - from, from))
    if (!content.equals(zeros.subarray(0, content.length))) {
      return from + content.findLastIndex((byte) => byte !== 0) + 1
    }
  }
  return start
}
