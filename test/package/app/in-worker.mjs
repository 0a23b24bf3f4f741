import { resolve } from 'node:path'
import { Worker } from 'node:worker_threads'

new Worker(resolve(process.argv[2])).on('exit', (code) => (process.exitCode = code))
