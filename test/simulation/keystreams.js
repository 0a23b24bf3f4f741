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
  /** By nonce: for each offset, its byte plus one. */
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
    let seen = this.#written.get(nonce) ?? new Uint16Array(0)
    if (seen.length < position + bytes.length) {
      const larger = new Uint16Array(2 * (position + bytes.length))
      larger.set(seen)
      this.#written.set(nonce, (seen = larger))
    }
    for (let at = 0; at < bytes.length; at++) {
      const before = seen[position + at]
      if (before > 0 && before !== bytes[at] + 1)
        this.breach ??= `${path} has had two contents at byte ${position + at} under one nonce`
      seen[position + at] = bytes[at] + 1
    }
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
