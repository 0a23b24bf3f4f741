import { once } from 'node:events'
import { createServer } from 'node:http'
import { onTestFinished } from 'vitest'

/** Serves on a free loopback port until the running test ends, and resolves to the origin. */
export async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1')
  onTestFinished(() => void server.close().closeAllConnections())
  await once(server, 'listening')
  return `http://127.0.0.1:${server.address().port}`
}

/** Keeps one cookie between requests, as a browser does. */
export class Browser {
  cookie = undefined

  async visit(url) {
    const response = await fetch(url, { headers: this.cookie ? { cookie: this.cookie } : {} })
    this.cookie = response.headers.get('set-cookie')?.split(';')[0] ?? this.cookie
    return { status: response.status, headers: response.headers, text: await response.text() }
  }

  async read(url) {
    return (await this.visit(url)).text
  }
}
