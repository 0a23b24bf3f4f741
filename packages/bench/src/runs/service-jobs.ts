/** The server of the service run. */
import { once } from 'node:events'
import { createServer, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { Random } from '../data/random.js'
import { keyOf, TAG_AT, tagOf, Values, VARIANT_AT } from '../data/records.js'
import type { Driver } from '../stores/driver.js'

export interface Service {
  url: string
  /** Stops listening, and waits for the requests that it has taken. */
  close(): Promise<void>
}

/** Each request gets a random key, puts its next value, and is answered with the old one once the put has finished. */
export async function startService(driver: Driver | undefined, keys: number): Promise<Service> {
  const values = new Values()
  const random = new Random(1)
  let unanswered = 0
  let onIdle: (() => void) | undefined

  async function answer(response: ServerResponse): Promise<void> {
    const id = random.below(keys)
    const key = keyOf(id)
    unanswered++
    try {
      const value = driver ? driver.get(key) : values.of(id)
      if (value?.[TAG_AT] !== tagOf(id)) throw new Error(`A read of ${key} gave the wrong value.`)
      const completion = driver?.put(key, values.of(id, value[VARIANT_AT] + 1))
      if (completion !== undefined) await completion
      response.end(value)
    } catch (error) {
      console.error(error)
      response.writeHead(500).end()
    }
    if (--unanswered === 0) onIdle?.()
  }

  const server = createServer((_, response) => void answer(response)).listen(0, '127.0.0.1')
  await once(server, 'listening')
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    async close() {
      server.close().closeAllConnections()
      if (unanswered > 0) await new Promise<void>((resolve) => (onIdle = resolve))
    },
  }
}
