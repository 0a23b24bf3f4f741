/** Made by the build from `packages/merge-worker/src/thread.ts`. */
declare module 'firkin:worker' {
  /** Where the worker's file was installed. In a bundled app it is not there. */
  export const file: string | undefined
  /** The same code, which needs nothing but Node's own modules. */
  export const source: string
}
