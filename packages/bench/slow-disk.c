/* Given in LD_PRELOAD, makes every sync take DELAY_MS longer, as on a cloud volume. It slows native stores too. */
#define _GNU_SOURCE
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static void wait_for_disk(void) {
  struct timespec left = {0, DELAY_MS * 1000000L};
  while (nanosleep(&left, &left) != 0) {}
}

int fsync(int file) {
  wait_for_disk();
  return syscall(SYS_fsync, file);
}

int fdatasync(int file) {
  wait_for_disk();
  return syscall(SYS_fdatasync, file);
}

int msync(void *start, size_t length, int flags) {
  if (flags & MS_SYNC) wait_for_disk();
  return syscall(SYS_msync, start, length, flags);
}
