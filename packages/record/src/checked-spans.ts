import { RecordCursor, type RecordSource, Step } from './record-cursor.js'

/**
 * The bytes of a partition's records, a buffer at a time, and only once their CRCs have passed. Rejects at damage. Each
 * span is valid until the next.
 */
export async function* checkedSpans(
  source: RecordSource,
  salt: number,
  from: number,
  to: number,
): AsyncGenerator<Uint8Array, void> {
  const cursor = new RecordCursor(source, salt, from, to)
  for (let done = from; done < to; done = cursor.offset) {
    if ((await cursor.nextAsync()) === Step.Fault) throw cursor.damage()
    const { block, start } = cursor.record
    let step = cursor.step()
    while (step === Step.Record) step = cursor.step()
    yield block.window(start, cursor.offset - done)
  }
}
