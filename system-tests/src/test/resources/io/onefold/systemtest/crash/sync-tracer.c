/*
 * Preloaded into a process under a crash test. It records what the process has made durable in the
 * folder TRACE_ROOT, and kills it. Every call but a sync that is made to fail reaches the kernel.
 * TracedDisk.java reads the record, which is in the folder TRACE_RECORD:
 *
 *   INODE.cache   a hard link to the file, which keeps the inode's number from being used again
 *   INODE.disk    the bytes of the file that have been synced
 *   INODE.lost    for each page that a failed sync has dropped, a hash of that page; else 0
 *   events        a line for each of these, in order:
 *                   list FOLDER NAME:KIND:INODE...   the names in a folder now; KIND is f or d
 *                   sync FOLDER                      the folder's last list is durable
 *                   keep FOLDER INODE                the folder durably has a name for the inode
 *                   gone FOLDER                      the folder was removed
 *                   fail CALL PATH                   a sync was made to fail
 *                   kill CALL PATH                   the process was killed before this call
 *
 * A sync, rename or deletion is counted if "CALL PATH" matches the glob TRACE_ONLY. The process is
 * killed at number TRACE_KILL_AT. The first sync of a file from number TRACE_FAIL_AT on fails as on
 * Linux: its pages stay readable, and no later sync writes them unless they are written again.
 */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { PAGE = 4096, CHUNK = 64 * PAGE, MAPPINGS = 256 };

struct mapping {
  char *start; /* NULL if the slot is free */
  size_t length;
  off_t offset;
  int fd;
};

static const char *root, *record, *only;
static long calls, kill_at, fail_at;
static FILE *events;
static struct mapping mappings[MAPPINGS];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void require(bool holds, const char *what) {
  if (!holds) {
    perror(what);
    _exit(99);
  }
}

static const char *setting(const char *name) {
  const char *value = getenv(name);
  require(value != NULL, name);
  return value;
}

__attribute__((constructor)) static void start(void) {
  record = setting("TRACE_RECORD");
  only = setting("TRACE_ONLY");
  kill_at = atol(setting("TRACE_KILL_AT"));
  fail_at = atol(setting("TRACE_FAIL_AT"));
  char path[PATH_MAX];
  snprintf(path, sizeof path, "%s/events", record);
  events = fopen(path, "ae");
  require(events != NULL, path);
  root = setting("TRACE_ROOT");
}

static bool is_traced(const char *path) {
  size_t length = root ? strlen(root) : 0;
  return root && !strncmp(path, root, length) && (path[length] == '/' || !path[length]);
}

static bool is_traced_fd(int fd, char path[PATH_MAX], struct stat *status) {
  if (fstat(fd, status) || !(S_ISREG(status->st_mode) || S_ISDIR(status->st_mode))) return false;
  char link[32];
  snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
  ssize_t length = readlink(link, path, PATH_MAX - 1);
  path[length < 0 ? 0 : length] = 0;
  return is_traced(path);
}

static const char *record_path(char path[PATH_MAX], ino_t inode, const char *kind) {
  snprintf(path, PATH_MAX, "%s/%lu.%s", record, inode, kind);
  return path;
}

static int open_record(ino_t inode, const char *kind, int flags) {
  char path[PATH_MAX];
  return open(record_path(path, inode, kind), flags | O_CLOEXEC, 0600);
}

/* Records the names in a folder, and with `deep` in those below. Returns its inode, or 0. */
static ino_t list(const char *folder, bool deep) {
  DIR *dir = opendir(folder);
  if (!dir) return 0;
  struct stat status;
  require(!fstat(dirfd(dir), &status), folder);
  char path[PATH_MAX];
  fprintf(events, "list %lu", status.st_ino);
  for (struct dirent *entry; (entry = readdir(dir));) {
    if (entry->d_name[0] == '.') continue;
    bool is_folder = entry->d_type == DT_DIR;
    if (!is_folder) {
      record_path(path, entry->d_ino, "cache");
      require(!linkat(dirfd(dir), entry->d_name, AT_FDCWD, path, 0) || errno == EEXIST, path);
    }
    fprintf(events, " %s:%c:%lu", entry->d_name, is_folder ? 'd' : 'f', entry->d_ino);
  }
  fputc('\n', events);
  rewinddir(dir);
  for (struct dirent *entry; deep && (entry = readdir(dir));) {
    if (entry->d_name[0] != '.' && entry->d_type == DT_DIR) {
      snprintf(path, sizeof path, "%s/%s", folder, entry->d_name);
      list(path, true);
    }
  }
  closedir(dir);
  return status.st_ino;
}

/* Cuts the last name off a path, and records the names in the folder that is left. */
static ino_t list_parent(char *path) {
  *strrchr(path, '/') = 0;
  return list(path, false);
}

/* Takes the lock, and kills the process if this is the call at which it should die. */
static bool begin(const char *call, const char *path) {
  pthread_mutex_lock(&lock);
  char subject[PATH_MAX];
  snprintf(subject, sizeof subject, "%s %s", call, path + strlen(root));
  bool counts = !fnmatch(only, subject, 0);
  if (counts && ++calls == kill_at) {
    list(root, true);
    fprintf(events, "kill %s %s\n", call, path);
    fflush(events);
    kill(getpid(), SIGKILL);
    for (;;) pause();
  }
  return counts;
}

static uint64_t hash(const char *page, size_t length) {
  uint64_t value = 14695981039346656037u;
  while (length && !page[length - 1]) length--; /* A file may grow by zeros. */
  for (size_t i = 0; i < length; i++) value = (value ^ (uint8_t)page[i]) * 1099511628211u;
  return value | 1;
}

/* Copies a file's pages to its synced bytes. If the sync fails, marks the changed ones as lost. */
static void write_back(int fd, off_t from, off_t to, bool fails) {
  static char cached[CHUNK], synced[PAGE];
  char link[32];
  snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
  struct stat status;
  int cache = open(link, O_RDONLY | O_CLOEXEC);
  require(cache >= 0 && !fstat(cache, &status), link);
  int disk = open_record(status.st_ino, "disk", O_RDWR | O_CREAT);
  int lost = open_record(status.st_ino, "lost", fails ? O_RDWR | O_CREAT : O_RDWR);
  require(disk >= 0 && (fails || !ftruncate(disk, status.st_size)), "disk");
  off_t step = lost < 0 ? CHUNK : PAGE;
  for (off_t at = from; at < to; at += step) {
    ssize_t length = pread(cache, cached, to - at < step ? to - at : step, at);
    if (length <= 0) break;
    uint64_t mark = 0;
    off_t mark_at = at / PAGE * sizeof mark;
    if (fails) {
      memset(synced, 0, PAGE);
      if (pread(disk, synced, length, at) < 0 || memcmp(cached, synced, length)) {
        mark = hash(cached, length);
        require(syscall(SYS_pwrite64, lost, &mark, sizeof mark, mark_at) > 0, "lost");
      }
    } else if (lost < 0 || pread(lost, &mark, sizeof mark, mark_at) <= 0 ||
               mark != hash(cached, length)) {
      require(syscall(SYS_pwrite64, disk, cached, length, at) == length, "disk");
    }
  }
  close(cache);
  close(disk);
  if (lost >= 0) close(lost);
}

/* Records the sync of a folder, or of a range of a file. Returns false if it is to fail. */
static bool trace_sync(const char *call, int fd, off_t from, off_t to) {
  char path[PATH_MAX];
  struct stat status;
  if (!is_traced_fd(fd, path, &status)) return true;
  bool is_file = S_ISREG(status.st_mode);
  bool fails = begin(call, path) && is_file && fail_at > 0 && calls >= fail_at;
  if (fails) {
    fail_at = 0;
    fprintf(events, "fail %s %s\n", call, path);
  }
  if (is_file) {
    write_back(fd, from, to, fails);
  } else if (list(path, false)) {
    fprintf(events, "sync %lu\n", status.st_ino);
  }
  /* As on ext4, XFS and Btrfs, what is synced can be found: its creation is durable too. */
  for (ino_t child = status.st_ino; !fails && child && strcmp(path, root);) {
    ino_t parent = list_parent(path);
    if (parent) fprintf(events, "keep %lu %lu\n", parent, child);
    child = parent;
  }
  pthread_mutex_unlock(&lock);
  if (fails) errno = EIO;
  return !fails;
}

int fsync(int fd) { return trace_sync("fsync", fd, 0, LONG_MAX) ? syscall(SYS_fsync, fd) : -1; }

int fdatasync(int fd) {
  return trace_sync("fsync", fd, 0, LONG_MAX) ? syscall(SYS_fdatasync, fd) : -1;
}

/* LevelDB writes through mapped files, so msync must be told which file an address is in. */
void *mmap(void *address, size_t length, int protection, int flags, int fd, off_t offset) {
  char *start = (char *)syscall(SYS_mmap, address, length, protection, flags, fd, offset);
  char path[PATH_MAX];
  struct stat status;
  if (start != MAP_FAILED && (flags & MAP_SHARED) && (protection & PROT_WRITE) &&
      is_traced_fd(fd, path, &status)) {
    pthread_mutex_lock(&lock);
    int slot = 0;
    while (slot < MAPPINGS && mappings[slot].start) slot++;
    require(slot < MAPPINGS, "too many mappings");
    mappings[slot] = (struct mapping){start, length, offset, fd};
    pthread_mutex_unlock(&lock);
  }
  return start;
}

/* Returns the mapping that holds an address; its start is NULL if there is none. */
static struct mapping find_mapping(char *address, bool forget) {
  struct mapping found = {0};
  pthread_mutex_lock(&lock);
  for (struct mapping *each = mappings; each < mappings + MAPPINGS; each++) {
    if (each->start && address >= each->start && address < each->start + each->length) {
      found = *each;
      if (forget) each->start = NULL;
    }
  }
  pthread_mutex_unlock(&lock);
  return found;
}

int munmap(void *address, size_t length) {
  find_mapping(address, true);
  return syscall(SYS_munmap, address, length);
}

int msync(void *address, size_t length, int flags) {
  struct mapping mapping = find_mapping(address, false);
  if (mapping.start && (flags & MS_SYNC)) {
    off_t from = mapping.offset + ((char *)address - mapping.start);
    if (!trace_sync("msync", mapping.fd, from, from + (length + PAGE - 1) / PAGE * PAGE)) return -1;
  }
  return syscall(SYS_msync, address, length, flags);
}

/* A write makes lost pages dirty again, and with O_SYNC it is a sync. `offset` may be unknown. */
static ssize_t trace_write(int fd, ssize_t written, off_t offset) {
  char path[PATH_MAX];
  struct stat status;
  if (written <= 0 || !is_traced_fd(fd, path, &status)) return written;
  off_t from = offset < 0 ? lseek(fd, 0, SEEK_CUR) - written : offset;
  int lost = open_record(status.st_ino, "lost", O_RDWR);
  if (lost >= 0) {
    uint64_t mark = 0;
    for (off_t page = from / PAGE; page * PAGE < from + written; page++) {
      require(syscall(SYS_pwrite64, lost, &mark, sizeof mark, page * sizeof mark) > 0, "lost");
    }
    close(lost);
  }
  bool syncs = fcntl(fd, F_GETFL) & O_DSYNC;
  return !syncs || trace_sync("fsync", fd, from / PAGE * PAGE, from + written) ? written : -1;
}

ssize_t write(int fd, const void *bytes, size_t length) {
  return trace_write(fd, syscall(SYS_write, fd, bytes, length), -1);
}

ssize_t pwrite64(int fd, const void *bytes, size_t length, off64_t offset) {
  return trace_write(fd, syscall(SYS_pwrite64, fd, bytes, length, offset), offset);
}

/* ext4 and XFS log a truncation before a later rename. LevelDB's file CURRENT depends on that. */
static void keep_truncation(const char *path) {
  char disk[PATH_MAX];
  struct stat cached, synced;
  if (!stat(path, &cached) && !stat(record_path(disk, cached.st_ino, "disk"), &synced) &&
      cached.st_size < synced.st_size) {
    require(!truncate(disk, cached.st_size), disk);
  }
}

/* Renames `path` to `target`, or deletes it. The names as they were may outlast a power cut. */
static int change_name(const char *call, const char *path, const char *target, int flags) {
  bool traced = is_traced(path);
  struct stat status = {0};
  if (traced) {
    begin(call, path);
    char parent[PATH_MAX];
    list_parent(strcpy(parent, path));
    if (target) keep_truncation(path);
    if (flags == AT_REMOVEDIR) status.st_ino = list(path, false);
  }
  int result = target ? renameat(AT_FDCWD, path, AT_FDCWD, target) : unlinkat(AT_FDCWD, path, flags);
  int error = errno;
  if (traced) {
    if (!result && status.st_ino) fprintf(events, "gone %lu\n", status.st_ino);
    pthread_mutex_unlock(&lock);
  }
  errno = error;
  return result;
}

int rename(const char *path, const char *target) { return change_name("rename", path, target, 0); }

int unlink(const char *path) { return change_name("delete", path, NULL, 0); }

int rmdir(const char *path) { return change_name("delete", path, NULL, AT_REMOVEDIR); }
