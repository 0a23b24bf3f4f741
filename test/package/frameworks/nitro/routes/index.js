import { defineEventHandler, useStorage } from '#imports'

export default defineEventHandler(async () => {
  const storage = useStorage('data')
  await storage.setItem('visits', ((await storage.getItem('visits')) ?? 0) + 1)
  return `visit ${await storage.getItem('visits')}`
})
