const FINAL_ROUNDS = 3

/**
 * HalfSipHash-1-3 (Aumasson and Bernstein), with a 32-bit result. Unlike Murmur or FNV, it has no collisions
 * that hold whatever the secret. `words` has the `size` bytes, then zeros up to the end of the word at `size`.
 */
export function halfSipHash13(words: Int32Array, size: number, secret0: number, secret1: number): number {
  let v0 = secret0 | 0
  let v1 = secret1 | 0
  let v2 = secret0 ^ 0x6c796765
  let v3 = secret1 ^ 0x74656462
  const lastWord = size >>> 2

  for (let round = 0; round <= lastWord + FINAL_ROUNDS; round++) {
    let word = 0
    if (round < lastWord) word = words[round]
    else if (round === lastWord) word = words[round] | (size << 24)
    else if (round === lastWord + 1) v2 ^= 0xff

    v3 ^= word
    v0 = (v0 + v1) | 0
    v1 = ((v1 << 5) | (v1 >>> 27)) ^ v0
    v0 = (v0 << 16) | (v0 >>> 16)
    v2 = (v2 + v3) | 0
    v3 = ((v3 << 8) | (v3 >>> 24)) ^ v2
    v0 = (v0 + v3) | 0
    v3 = ((v3 << 7) | (v3 >>> 25)) ^ v0
    v2 = (v2 + v1) | 0
    v1 = ((v1 << 13) | (v1 >>> 19)) ^ v2
    v2 = (v2 << 16) | (v2 >>> 16)
    v0 ^= word
  }
  return v1 ^ v3
}
