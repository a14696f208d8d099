/* The driver for a file on a POSIX system. A barrier is an fsync, and "the cache" here is the
 * system's page cache.
 *
 * When an fsync fails, Linux marks the pages that it could not write as clean. Later fsyncs then
 * succeed without them, and a read gives the new bytes or the old, depending on what is still
 * cached. Four rules keep that from damaging a heap:
 *
 * 1. After a failed barrier every transfer fails. So the cache is never more than one barrier
 *    ahead of the disk, and any mix of the two is a state that a power cut could have left.
 * 2. After a failed barrier the file is written over itself. That makes the pages dirty again, so
 *    the next barrier has to write them.
 * 3. Opening makes a barrier, and then drops the cache in case the last user was killed before
 *    step 2. From there on, what is read is what the disk holds.
 * 4. A heap that saw the failure may be relying on writes that are lost. VNV_WRITES_LOST_ tells it
 *    so, and it then makes no transfer until it is opened again.
 */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* for SEEK_HOLE */
#endif
#ifndef _FILE_OFFSET_BITS
#define _FILE_OFFSET_BITS 64
#endif

#include <vnv/file.h>

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* ---- Steps on a descriptor; each returns 0 or an errno ------------------------------------- */

/* Reads into `dst`, or writes from `src` if that is set. */
static int move(int descriptor, uint32_t addr, const uint8_t *src, uint8_t *dst, size_t n)
{
    if (!src && !dst)
        return n ? EFAULT : 0;
    for (size_t done = 0; done < n;) {
        const off_t at = (off_t)addr + (off_t)done;
        const ssize_t moved = src ? pwrite(descriptor, src + done, n - done, at)
                                  : pread(descriptor, dst + done, n - done, at);
        if (moved > 0)
            done += (size_t)moved;
        else if (moved == 0)
            return EIO; /* the file was cut short behind our back */
        else if (errno != EINTR)
            return errno;
    }
    return 0;
}

/* Writes every byte over itself. After an error it still goes on with the rest of the file. */
static int rewrite(int descriptor, uint32_t size)
{
    uint8_t bytes[1024];
    int first_error = 0;
    for (uint32_t at = 0; at < size;) {
        const uint32_t part = size - at < sizeof bytes ? size - at : (uint32_t)sizeof bytes;
        int error = move(descriptor, at, NULL, bytes, part);
        if (!error)
            error = move(descriptor, at, bytes, NULL, part);
        if (!first_error)
            first_error = error;
        at += part;
    }
    return first_error;
}

/* The ways in which file systems say that they lack a call. */
static bool is_unsupported(int error)
{
#if EOPNOTSUPP != ENOTSUP
    if (error == EOPNOTSUPP)
        return true;
#endif
    return error == ENOTSUP || error == EINVAL || error == ENOTTY;
}

static int flush(int descriptor)
{
#ifdef F_FULLFSYNC
    /* On macOS, fsync leaves the bytes in the drive's own cache. */
    if (fcntl(descriptor, F_FULLFSYNC, 0) != -1)
        return 0;
    if (!is_unsupported(errno))
        return errno;
#endif
    return fsync(descriptor) == 0 ? 0 : errno;
}

/* A flush that a signal interrupts is repeated. Like a failed one it may have marked unwritten
 * pages as clean, so the file is rewritten in both cases. */
static int barrier(int descriptor, uint32_t size)
{
    for (;;) {
        const int error = flush(descriptor);
        if (!error || is_unsupported(error))
            return error;
        if (rewrite(descriptor, size) != 0 || error != EINTR)
            return error;
    }
}

/* ---- The storage --------------------------------------------------------------------------- */

/* A signal handler must leave errno as it found it. */
static int report(vnv_file *file, int error, int callers_errno)
{
    if (error)
        file->error = error;
    errno = callers_errno;
    return file->barrier_error_ ? VNV_WRITES_LOST_ : error;
}

static int transfer(vnv_file *file, uint32_t addr, const void *src, void *dst, size_t n)
{
    const int callers_errno = errno;
    const int error = file->barrier_error_;
    return report(file, error ? error : move(file->descriptor_, addr, src, dst, n), callers_errno);
}

static int file_read(void *ctx, uint32_t addr, void *dst, size_t n)
{
    return transfer(ctx, addr, NULL, dst, n);
}

static int file_write(void *ctx, uint32_t addr, const void *src, size_t n)
{
    return transfer(ctx, addr, src, NULL, n);
}

static int file_sync(void *ctx)
{
    vnv_file *file = ctx;
    const int callers_errno = errno;
    if (!file->barrier_error_)
        file->barrier_error_ = barrier(file->descriptor_, file->storage.size);
    return report(file, file->barrier_error_, callers_errno);
}

/* ---- Opening ------------------------------------------------------------------------------- */

/* If stdout or stderr is closed, open() hands out its number, and the program's next log line then
 * overwrites the start of the heap. Moving the descriptor afterwards leaves a moment in which
 * another thread could log. So the free numbers up to 2 are first filled with /dev/null. */
static int open_above_streams(const char *path, int *descriptor)
{
    int stand_ins[STDERR_FILENO + 1];
    size_t count = 0;
    int spare = open("/dev/null", O_RDONLY | O_CLOEXEC);
    for (; spare >= 0 && spare <= STDERR_FILENO && count <= STDERR_FILENO; count++) {
        stand_ins[count] = spare;
        spare = open("/dev/null", O_RDONLY | O_CLOEXEC);
    }
    if (spare >= 0)
        close(spare);

    *descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    int error = *descriptor < 0 ? errno : 0;
    if (!error && *descriptor <= STDERR_FILENO) { /* as in a chroot without /dev/null */
        const int low = *descriptor;
        *descriptor = fcntl(low, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
        error = *descriptor < 0 ? errno : 0;
        close(low);
    }
    while (count > 0)
        close(stand_ins[--count]);
    return error;
}

/* SEEK_HOLE is asked first, because st_blocks also counts the file system's own bookkeeping and so
 * can hide a small hole. */
static bool may_have_holes(int descriptor, const struct stat *status)
{
#ifdef SEEK_HOLE
    const off_t hole = lseek(descriptor, 0, SEEK_HOLE);
    if (hole >= 0 && hole < status->st_size)
        return true;
#else
    (void)descriptor;
#endif
    return (off_t)status->st_blocks * 512 < status->st_size;
}

/* Gives every byte a place on the disk, and changes none. */
static int reserve(int descriptor, uint32_t size)
{
#ifdef POSIX_FADV_DONTNEED /* the systems that have posix_fadvise have this too */
    int error = EINTR;
    while (error == EINTR)
        error = posix_fallocate(descriptor, 0, (off_t)size);
    if (!is_unsupported(error))
        return error;
#endif
    return rewrite(descriptor, size);
}

/* If the process is killed in here, a new file is left either empty or at its full size with holes.
 * The next open finishes the job in both cases. */
static int make_room(int descriptor, const struct stat *status, uint32_t size)
{
    if (status->st_size > 0)
        return may_have_holes(descriptor, status) ? reserve(descriptor, size) : 0;
    if (size == 0)
        return 0;
    const int error = ftruncate(descriptor, (off_t)size) != 0 ? errno : reserve(descriptor, size);
    /* This gives the space back, and lets the next open choose a smaller size. */
    if (error && ftruncate(descriptor, 0) != 0)
        return errno;
    return error;
}

/* Rule 3 at the top of this file. */
static int agree_with_disk(int descriptor, uint32_t size)
{
    const int error = barrier(descriptor, size);
    if (error)
        return is_unsupported(error) ? 0 : error;
#ifdef POSIX_FADV_DONTNEED
    (void)posix_fadvise(descriptor, 0, 0, POSIX_FADV_DONTNEED);
#endif
    return 0;
}

/* Without this, a crash of the host could lose a new file's name, and every checkpoint with it.
 * It is done at every open, since the process that made the file may have died before this step. */
static int sync_folder_of(const char *path)
{
    char *copy = strdup(path);
    if (!copy)
        return ENOMEM;
    const int folder = open(dirname(copy), O_RDONLY | O_CLOEXEC);
    const int error = folder < 0 ? errno : barrier(folder, 0);
    if (folder >= 0)
        close(folder);
    free(copy);
    /* Some folders cannot be read, and some file systems cannot sync one. */
    return error == EACCES || error == EPERM || is_unsupported(error) ? 0 : error;
}

static int claim(int descriptor, const char *path, uint32_t *size)
{
    struct stat status;
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 || fstat(descriptor, &status) != 0)
        return errno;
    if (!S_ISREG(status.st_mode) || status.st_size > (off_t)UINT32_MAX)
        return EINVAL;
    if (status.st_size > 0)
        *size = (uint32_t)status.st_size;
    int error = make_room(descriptor, &status, *size);
    if (!error)
        error = agree_with_disk(descriptor, *size);
    return error ? error : sync_folder_of(path);
}

vnv_status vnv_file_open(vnv_file *file, const char *path, uint32_t size)
{
    *file = (vnv_file){.descriptor_ = -1};
    int error = open_above_streams(path, &file->descriptor_);
    if (file->descriptor_ >= 0)
        error = claim(file->descriptor_, path, &size);
    if (error) {
        vnv_file_close(file);
        errno = file->error = error;
        return VNV_ERR_IO;
    }
    file->storage = (vnv_storage){
        .read = file_read, .write = file_write, .sync = file_sync, .ctx = file, .size = size};
    return VNV_OK;
}

void vnv_file_close(vnv_file *file)
{
    /* A vnv_file that is all zeros was never opened, and descriptor 0 is someone else's. */
    if (file->descriptor_ > STDERR_FILENO)
        close(file->descriptor_);
    file->descriptor_ = -1;
}
