import { randomUUID } from 'node:crypto'
import { open } from '@firkin/core'
import { jetstreamManager } from '@nats-io/jetstream'
import { afterAll, beforeAll, expect, onTestFinished, vi } from 'vitest'
import { publish, replicate } from '../../packages/adapters/src/jetstream/index.ts'
import { scratchDirectory } from '../support/scratch.js'
import { connectTo, Server } from './servers.js'

/** One server for a suite. The result makes a scene on it. */
export function sharedServer(settings) {
  const server = new Server('shared', settings)
  beforeAll(() => server.start())
  afterAll(() => server.remove())
  return () => Scene.on(server)
}

/** A stream of one test's own, and the stores around it, which are all closed when the test ends. */
export class Scene {
  stream = `s${randomUUID()}`
  #warnings = new Map()

  static async on(server) {
    const scene = new Scene()
    scene.server = server
    scene.connection = await scene.connect()
    scene.manager = await jetstreamManager(scene.connection)
    return scene
  }

  async connect(server = this.server) {
    const connection = await connectTo(server)
    onTestFinished(() => connection.close())
    return connection
  }

  async open(directory = scratchDirectory(), options = undefined) {
    return this.#watch(await open(directory, options))
  }

  publish(db, options) {
    return publish(db, { connection: this.connection, stream: this.stream, ...options })
  }

  async replicate(directory = scratchDirectory(), options = undefined) {
    const replica = await replicate(directory, {
      connection: this.connection,
      stream: this.stream,
      ...options,
    })
    this.#watch(replica.store)
    return replica
  }

  /** The directory of a closed replica that has caught up with a store. */
  async replicaOf(db) {
    const directory = scratchDirectory()
    const replica = await this.replicate(directory)
    await replica.waitFor(db.version)
    await replica.close()
    return directory
  }

  warningsOf(db) {
    return this.#warnings.get(db).map(({ code }) => code)
  }

  /** Resolves once the store has had such a warning. */
  warned(db, code, message) {
    return eventually(() => expect(this.#warnings.get(db)).toContainEqual(withCode(code, message)))
  }

  async state() {
    return (await this.manager.streams.info(this.stream)).state
  }

  async headers() {
    const { first_seq, last_seq } = await this.state()
    const headers = []
    for (let seq = first_seq; seq <= last_seq; seq++) {
      const { data } = await this.manager.streams.getMessage(this.stream, { seq })
      headers.push(headerOf(data))
    }
    return headers
  }

  /** The connection, with `intercept(send, header)` in the way of each message for the stream. */
  intercepting(intercept) {
    const { connection, stream } = this
    const request = (subject, data, options) => {
      const send = () => connection.request(subject, data, options)
      return subject === `firkin.${stream}` ? intercept(send, headerOf(data)) : send()
    }
    return Object.create(connection, { request: { value: request } })
  }

  /** The connection, with a gate. Requests wait while it is shut, as they would in a process that is paused. */
  gated() {
    let opened
    const request = async (...args) => {
      await opened
      return this.connection.request(...args)
    }
    const shut = () => {
      let open
      opened = new Promise((resolve) => (open = resolve))
      return open
    }
    return { connection: Object.create(this.connection, { request: { value: request } }), shut }
  }

  #watch(db) {
    const warnings = []
    this.#warnings.set(db, warnings)
    onTestFinished(() => db.close())
    return db.on('warning', (warning) => warnings.push(warning))
  }
}

/** A header is plain in every format. */
export function headerOf(data) {
  const bytes = Buffer.from(data)
  return JSON.parse(bytes.toString('latin1', 8, 8 + bytes.readUInt16LE(6)))
}

export function contentsOf(db) {
  return [...db.keys()].map((key) => [key, db.getEntry(key)])
}

export async function expectToCatchUp(replica, db) {
  await replica.waitFor(db.version)
  expect(replica.version).toBe(db.version)
  // Compared as text, since a deep comparison of thousands of entries takes seconds.
  expect(JSON.stringify(contentsOf(replica.store), null, 1)).toBe(JSON.stringify(contentsOf(db), null, 1))
}

export function fill(db, prefix, count, value = prefix) {
  return Promise.all(Array.from({ length: count }, (_, index) => db.put(`${prefix}${index}`, value)))
}

export function eventually(check) {
  return vi.waitFor(check, { timeout: 100_000, interval: 20 })
}

export function withCode(code, message = '') {
  return expect.objectContaining({ code, message: expect.stringContaining(message) })
}
