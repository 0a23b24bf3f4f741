/** The server of the HTTP rows. */
import { once } from 'node:events'
import { createServer, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { ValueSource } from '../data/content.js'
import { Random } from '../data/random.js'
import { keyOf, VARIANTS } from '../data/records.js'
import type { Driver } from '../stores/driver.js'

export interface Service {
  url: string
  /** Stops listening, and waits for the requests that it has taken. */
  close(): Promise<void>
}

/** Each request gets a random city, puts another in its place, and is answered with the old one's name once the put has finished. */
export async function startService(driver: Driver, keys: number, cities: ValueSource): Promise<Service> {
  const random = new Random(1)
  let unanswered = 0
  let onIdle: (() => void) | undefined

  async function answer(response: ServerResponse): Promise<void> {
    const id = random.below(keys)
    const key = keyOf(id)
    unanswered++
    try {
      const { name } = driver.getDocument(key) as { name: unknown }
      if (typeof name !== 'string') throw new Error(`A read of ${key} gave no city.`)
      const completion = driver.put(key, cities.of(id, random.below(VARIANTS)))
      if (completion !== undefined) await completion
      response.end(name)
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
