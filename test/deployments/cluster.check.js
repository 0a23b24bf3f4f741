import { fork } from 'node:child_process'
import { once } from 'node:events'
import { verify } from '@firkin/core'
import { jetstreamManager } from '@nats-io/jetstream'
import { expect, onTestFinished, test } from 'vitest'
import { scratchDirectory } from '../support/scratch.js'
import { eventually, expectToCatchUp, fill, Scene } from '../replication/scene.js'
import { cluster, connectionOptions, connectTo, describeWithServer } from '../replication/servers.js'

/** A process that runs member.js. `round` is the last that it had confirmed, or as a replica had shown. */
class Member {
  round = 0
  #child
  #errors = ''

  constructor(settings) {
    this.#child = fork(new URL('member.js', import.meta.url), [JSON.stringify(settings)], { silent: true })
    this.#child.on('message', (round) => (this.round = round))
    this.#child.stderr.on('data', (data) => (this.#errors += data))
    this.ended = once(this.#child, 'close')
    onTestFinished(() => this.kill())
  }

  async passes(round) {
    await eventually(() => expect(this.round > round || this.#child.exitCode !== null).toBe(true))
    expect(this.#child.exitCode, this.#errors).toBe(null)
  }

  async kill() {
    this.#child.kill('SIGKILL')
    await this.ended
  }
}

describeWithServer('a three-node cluster', () => {
  test('loses no confirmed write when a replica, the writer and the leader are killed under load', async () => {
    const servers = await cluster()
    onTestFinished(() => Promise.all(servers.map((server) => server.remove())))
    await Promise.all(servers.map((server) => server.start()))
    const scene = new Scene()
    const connection = (scene.connection = await connectTo(...servers))
    onTestFinished(() => connection.close())
    const { streams } = await jetstreamManager(connection, { checkAPI: false, timeout: 500 })
    await eventually(() => streams.add({ name: 'ready', num_replicas: 3 }))

    const [source, first, second] = [scratchDirectory(), scratchDirectory(), scratchDirectory()]
    const start = (role, directory) =>
      new Member({ role, directory, stream: scene.stream, connectionOptions: connectionOptions(...servers) })
    let writer = start('writer', source)
    let replica = start('replica', first)
    const standby = await scene.replicate(second)
    await Promise.all([replica.passes(50), standby.waitFor(1)])

    await replica.kill()
    await writer.passes(writer.round + 50)
    replica = start('replica', first)
    await replica.passes(writer.round)

    await writer.kill()
    const confirmedBeforeCrash = writer.round
    writer = start('writer', source)
    await replica.passes(confirmedBeforeCrash + 100)

    const leaderName = await eventually(async () => {
      const { leader } = (await streams.info(scene.stream)).cluster
      expect(leader, 'the stream is between leaders').toBeTruthy()
      return leader
    })
    await servers.find(({ name }) => name === leaderName).kill()
    await standby.close()
    const promoted = await scene.open(second)
    await writer.passes(Math.max(promoted.get('round') ?? 0, writer.round) + 100)

    await writer.kill()
    const publisher = await scene.publish(promoted)
    const rounds = Array.from({ length: writer.round }, (_, index) => index + 1)
    expect(rounds.filter((round) => promoted.get(`round${round}`) !== round)).toEqual([])

    await fill(promoted, 'after', 1000)
    await publisher.waitFor(promoted.version)
    await replica.passes(writer.round - 1)
    await replica.kill()
    const copies = await Promise.all([scene.replicate(first), scene.replicate()])
    for (const copy of copies) await expectToCatchUp(copy, promoted)
    await copies[0].close()
    expect((await verify(first)).ok).toBe(true)
  }, 300_000)
})
