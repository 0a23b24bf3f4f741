export default {
  compatibilityDate: '2025-01-01',
  storage: { data: { driver: 'firkin/unstorage', base: './data' } },
}
