/** Looks at the start of a sequence without using it up. */

const SIGNATURE_BYTES = 4
const MAX_FIRST_BYTES = 1024

/**
 * Reads chunks until they are `enough`. Returns them, the whole sequence again, and what cut them short. `head`
 * empties as the sequence is read, so that it holds no memory.
 */
export async function peek<T>(
  chunks: AsyncIterable<T>,
  enough: (head: T[]) => boolean,
): Promise<[head: T[], all: AsyncIterable<T>, failure?: Error]> {
  const iterator = chunks[Symbol.asyncIterator]()
  const head: T[] = []
  let failure: Error | undefined
  try {
    for (let step = await iterator.next(); !step.done; step = await iterator.next()) {
      head.push(step.value)
      if (enough(head)) break
    }
  } catch (error) {
    if (head.length === 0) throw error
    // What came before a failure is still delivered, whether or not it was looked at first.
    failure = error as Error
  }
  async function* all(): AsyncGenerator<T> {
    while (head.length > 0) yield head.shift()!
    if (failure) throw failure
    yield* { [Symbol.asyncIterator]: () => iterator }
  }
  return [head, all(), failure]
}

/** The first bytes as Latin-1, and the whole sequence again. It waits for only a few, since a pipe may be slow. */
export async function firstBytes(source: AsyncIterable<Buffer>): Promise<[string, AsyncIterable<Buffer>]> {
  const [head, all] = await peek(source, (head) => Buffer.concat(head).length >= SIGNATURE_BYTES)
  return [Buffer.concat(head).toString('latin1', 0, MAX_FIRST_BYTES), all]
}
