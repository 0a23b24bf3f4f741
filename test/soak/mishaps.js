// Each way in which a history can end, for the test of `Job`.
export const KINDS = {
  passes: async (seed) => seed,
  fails: async (seed) => {
    throw new Error(`wrong answer ${seed}`)
  },
  crashes: () => new Promise(() => setImmediate(() => Promise.reject(new Error('nobody caught this')))),
  dies: () => process.kill(process.pid, 'SIGKILL'),
  waits: () => new Promise(() => {}),
  spins: () => {
    for (;;);
  },
}
