import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { connect } from '@nats-io/transport-node'
import { describe, onTestFinished, test } from 'vitest'

const HOST = '127.0.0.1'
const ADVICE =
  'needs nats-server: install it with "apt-get install nats-server" or "brew install nats-server"'

/** NATS_SERVER names another program than the one that is installed. */
const BINARY =
  process.env.NATS_SERVER ??
  [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
    .map((directory) => join(directory, process.platform === 'win32' ? 'nats-server.exe' : 'nats-server'))
    .find((path) => existsSync(path))

/** As `describe`. Without the server it skips and says why, except in CI, where it fails. */
export function describeWithServer(name, body) {
  if (BINARY) return describe(name, body)
  return test(`${name} ${ADVICE}`, ({ skip }) => {
    if (process.env.CI) throw new Error(`Testing ${name} ${ADVICE}.`)
    console.warn(`Skipped: testing ${name} ${ADVICE}.`)
    skip()
  })
}

/** One nats-server process on loopback. It keeps its port and its data through a restart. */
export class Server {
  directory = mkdtempSync(join(tmpdir(), 'firkin-nats-'))
  #port = -1
  #child
  /** The end of what it has printed since it started. */
  log = ''

  /** `jetStream` is `false` for a server without it, or more settings for its block. */
  constructor(name = 'alone', settings = '', jetStream = '') {
    this.jetStream = jetStream
    this.name = name
    this.settings = settings
  }

  get address() {
    return `${HOST}:${this.#port}`
  }

  async start() {
    const file = join(this.directory, 'server.conf')
    const storage =
      this.jetStream === false
        ? ''
        : `jetstream { store_dir: ${JSON.stringify(this.directory)}\n${this.jetStream} }`
    writeFileSync(
      file,
      `server_name: ${this.name}\nlisten: "${this.address}"\n${storage}\n${this.settings}\n`,
    )
    const child = (this.#child = spawn(BINARY, ['-c', file], { stdio: ['ignore', 'ignore', 'pipe'] }))
    this.log = ''
    await new Promise((resolve, reject) => {
      child.on('error', reject).on('exit', () => reject(new Error(`nats-server ended:\n${this.log}`)))
      child.stderr.on('data', (data) => {
        this.log = (this.log + data).slice(-20_000)
        if (this.log.includes('Server is ready')) resolve()
      })
    })
    this.#port = Number(/client connections on [\d.]+:(\d+)/.exec(this.log)[1])
    return this
  }

  /** Notes what is on its disk now. The result restarts it with only that, as after a power cut. */
  noteDisk() {
    const [data, copy] = ['jetstream', 'noted'].map((name) => join(this.directory, name))
    cpSync(data, copy, { recursive: true })
    return async () => {
      await this.kill()
      rmSync(data, { recursive: true })
      cpSync(copy, data, { recursive: true })
      await this.start()
    }
  }

  async kill() {
    const child = this.#child
    if (child?.exitCode !== null || child.signalCode) return
    child.kill('SIGKILL')
    await once(child, 'exit')
  }

  async remove() {
    await this.kill()
    rmSync(this.directory, { recursive: true, force: true })
  }
}

/** A server of one test's own. */
export function startServer(...settings) {
  const server = new Server(...settings)
  onTestFinished(() => server.remove())
  return server.start()
}

/** Three servers, not yet started, with routes to each other. */
export async function cluster() {
  const probes = [0, 1, 2].map(() => createServer().listen(0, HOST))
  await Promise.all(probes.map((probe) => once(probe, 'listening')))
  const routes = probes.map((probe) => `${HOST}:${probe.address().port}`)
  await Promise.all(probes.map((probe) => once(probe.close(), 'close')))
  const urls = JSON.stringify(routes.map((route) => `nats://${route}`))
  return routes.map(
    (route, index) =>
      new Server(`node${index}`, `cluster { name: test, listen: "${route}", routes: ${urls} }`),
  )
}

export function connectionOptions(...servers) {
  return {
    servers: servers.map(({ address }) => address),
    ignoreClusterUpdates: true,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 50,
  }
}

export function connectTo(...servers) {
  return connect(connectionOptions(...servers))
}
