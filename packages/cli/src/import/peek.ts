/** Reads chunks until they are `enough`, and returns them together with the whole sequence, those chunks included. */
export async function peek<T>(
  chunks: AsyncIterable<T>,
  enough: (head: T[]) => boolean,
): Promise<[head: T[], all: AsyncIterable<T>]> {
  const iterator = chunks[Symbol.asyncIterator]()
  const head: T[] = []
  while (!enough(head)) {
    const step = await iterator.next()
    if (step.done) break
    head.push(step.value)
  }
  async function* all(): AsyncGenerator<T> {
    yield* head
    yield* { [Symbol.asyncIterator]: () => iterator }
  }
  return [head, all()]
}
