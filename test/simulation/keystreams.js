// Watches what is written to encrypted files, by docs/internals/format.md alone.
import assert from 'node:assert/strict'
import { basename } from 'node:path'
import { ENVELOPE_BYTES } from './stored-files.js'

const NONCE = [12, 44]

/** Every byte that any process has written under each nonce, whatever has become of it since. */
export class Keystreams {
  /** The first breach. A throw from within a write would pass for a failure of the disk. */
  breach = undefined
  bytes = 0
  /** By nonce: each write, as `{ position, text }`. */
  #written = new Map()
  #manifests = new Map()

  get count() {
    return this.#written.size
  }

  /** For a write of `bytes` that has made a file's contents `file`. */
  note(path, file, bytes, position) {
    if (basename(path) === 'manifest.next') return this.#noteManifest(file)
    // What repair sets aside is copied as it is, torn or not.
    if (!/^[a-z]+\.\d+$/.test(basename(path)) || path.includes('/damaged-')) return
    if (position + bytes.length <= ENVELOPE_BYTES) return
    // A restore writes a file as it was stored, so one write may have both the envelope and contents.
    if (position < ENVELOPE_BYTES)
      [bytes, position] = [bytes.subarray(ENVELOPE_BYTES - position), ENVELOPE_BYTES]
    if (file.readUInt16LE(10) !== 0x200) return void (this.breach ??= `${path} is not encrypted`)
    const isPadding = bytes.every((byte) => byte === 0)
    if (!isPadding) this.#record(path, file.toString('hex', ...NONCE), bytes, position)
  }

  assertFresh() {
    assert.equal(this.breach, undefined)
  }

  #record(path, nonce, bytes, position) {
    if (!this.#written.has(nonce)) this.#written.set(nonce, [])
    const earlier = this.#written.get(nonce)
    const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1')
    for (const other of earlier) {
      const start = Math.max(position, other.position)
      const end = Math.min(position + text.length, other.position + other.text.length)
      if (start >= end) continue
      if (
        text.slice(start - position, end - position) !==
        other.text.slice(start - other.position, end - other.position)
      )
        this.breach ??= `${path} has had two contents between bytes ${start} and ${end} under one nonce`
    }
    earlier.push({ position, text })
    this.bytes += bytes.length
  }

  #noteManifest(file) {
    const [, label, ciphertext] = /"encrypted":\["(.*)","(.*)"\]/.exec(file.toString()) ?? []
    if (!label) return
    if ((this.#manifests.get(label) ?? ciphertext) !== ciphertext)
      this.breach ??= 'two manifests share a nonce'
    this.#manifests.set(label, ciphertext)
  }
}
