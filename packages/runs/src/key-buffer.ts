import { Block } from '@firkin/base'
import type { KeySpan } from './cursor.js'
import type { Space } from './entry.js'

/** A key of the index in memory of its own, which grows to fit. */
export class KeyBuffer implements KeySpan {
  keyBlock = new Block(Buffer.allocUnsafe(48))
  readonly keyStart = 0
  keySize = 0

  static from(bytes: Uint8Array): KeyBuffer {
    const key = new KeyBuffer()
    key.resize(bytes.length).bytes.set(bytes)
    return key
  }

  static inSpace(space: Space, bytes: Uint8Array = new Uint8Array(0)): KeyBuffer {
    const key = new KeyBuffer()
    key.resize(1 + bytes.length).bytes.set(bytes, 1)
    key.keyBlock.bytes[0] = space
    return key
  }

  get space(): Space {
    return this.keyBlock.bytes[0]
  }

  /** Shares memory with the key. */
  get bytes(): Buffer {
    return this.keyBlock.bytes.subarray(0, this.keySize)
  }

  /** Returns the block to put a key of this size in, with a spare byte behind it. What was there may be lost. */
  resize(size: number): Block {
    if (size >= this.keyBlock.bytes.length) this.keyBlock = new Block(Buffer.allocUnsafe(2 * size))
    this.keySize = size
    return this.keyBlock
  }

  /** Takes a user's key, which starts its block. */
  load(space: Space, { block, size }: { block: Block; size: number }): this {
    const target = this.resize(1 + size)
    target.bytes[0] = space
    block.copyTo(target, 1, 0, size)
    return this
  }

  assign({ keyBlock, keyStart, keySize }: KeySpan): this {
    keyBlock.copyTo(this.resize(keySize), 0, keyStart, keySize)
    return this
  }

  /** Becomes the least key that is greater than the one given. */
  assignNext(key: KeySpan): this {
    this.assign(key).keyBlock.bytes[this.keySize++] = 0
    return this
  }
}
