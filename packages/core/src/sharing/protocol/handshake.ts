/**
 * How a guest and the owner begin. Anyone can reach the socket, and anyone could listen under a dead owner's name. So
 * each end proves that it may write the directory, by creating a file there whose name the other has just chosen. Only
 * with an encrypted store's key can that name be found.
 */
import { createHmac } from 'node:crypto'
import { FirkinError, receiveError, sendError } from '@firkin/base'
import { randomId } from '../../time/index.js'
import type { SocketDirectory } from '../socket-directory.js'
import type { ToGuest, ToOwner } from './channel.js'
import { PROTOCOL } from './messages.js'

interface Handshake {
  socketDirectory: SocketDirectory
  /** The owner's id, as the beacon has it. */
  ownerId: string
}

/** Resolves to the store's id, or to `undefined` if the owner has gone or gave no proof. Rejects if it refuses. */
export async function handshakeWithOwner(
  channel: ToOwner,
  handshake: Handshake,
  guest: string,
): Promise<string | undefined> {
  const { socketDirectory } = handshake
  const nonce = randomId()
  channel.send({ type: 'hello', protocol: PROTOCOL, guest, nonce })
  const challenge = await channel.next()
  if (challenge?.type !== 'challenge') return undefined
  if (challenge.protocol !== PROTOCOL) throw cannotTalk(socketDirectory.path, challenge)

  const proof = proofName(handshake, 'guest', challenge.nonce)
  socketDirectory.create(proof).close()
  channel.send({ type: 'proved' })
  const reply = await channel.next()
  socketDirectory.remove(proof)
  if (reply?.type === 'refused') throw receiveError(reply.error)
  return reply?.type === 'welcome' && isProved(handshake, 'owner', nonce) ? reply.storeId : undefined
}

/**
 * Resolves to the guest's id if the guest has proved that it may write the directory. The caller then sends the
 * welcome.
 */
export async function handshakeWithGuest(
  channel: ToGuest,
  handshake: Handshake,
  pid: number,
): Promise<string | undefined> {
  const { socketDirectory } = handshake
  const hello = await channel.next()
  if (hello?.type !== 'hello') return undefined
  const nonce = randomId()
  channel.send({ type: 'challenge', protocol: PROTOCOL, pid, nonce })
  if ((await channel.next())?.type !== 'proved' || hello.protocol !== PROTOCOL) return undefined

  try {
    if (!isProved(handshake, 'guest', nonce)) throw unproved(socketDirectory.path)
    const proof = proofName(handshake, 'owner', hello.nonce)
    socketDirectory.create(proof).close()
    void channel.closed.then(() => socketDirectory.remove(proof))
    return hello.guest
  } catch (error) {
    channel.send({ type: 'refused', error: sendError(error) })
    await channel.next()
    return undefined
  }
}

/**
 * The name depends on the role and the owner's id, so that neither end can be tricked into making a proof that someone
 * else has been asked for.
 */
function proofName({ socketDirectory, ownerId }: Handshake, role: 'guest' | 'owner', nonce: string): string {
  const digest = createHmac('sha256', socketDirectory.secret).update(`proof ${role} ${ownerId} ${nonce}`)
  return `shared.${digest.digest('hex').slice(0, 32)}.proof`
}

function isProved(handshake: Handshake, role: 'guest' | 'owner', nonce: string): boolean {
  const proof = proofName(handshake, role, nonce)
  const isThere = handshake.socketDirectory.has(proof)
  handshake.socketDirectory.remove(proof)
  return isThere
}

function cannotTalk(path: string, { pid, protocol }: { pid: number; protocol: number }): FirkinError {
  const message =
    `Process ${pid} shares ${path} with ${protocol > PROTOCOL ? 'a newer' : 'an older'} release of Firkin, which ` +
    `cannot talk to this one (protocol ${protocol}, not ${PROTOCOL}). Run the same release in every process.`
  return new FirkinError('FIRKIN_UNSUPPORTED_FORMAT', message)
}

function unproved(path: string): FirkinError {
  const message = `The owner of ${path} could not see the file by which this process shows that it may write there.`
  return new FirkinError('FIRKIN_IO', `${message} Keep a shared store on a local file system.`)
}
