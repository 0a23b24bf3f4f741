import { endianness } from 'node:os'

/** Which word of a 64-bit integer is which, on this machine. */
export const [LOW, HIGH] = endianness() === 'LE' ? [0, 1] : [1, 0]
