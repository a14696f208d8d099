/* Storage in a file, on Linux, macOS and the BSDs. */
#ifndef VNV_FILE_H
#define VNV_FILE_H

#include "vnv.h"

VNV_QUIET_BEGIN_

#ifdef __cplusplus
extern "C" {
#endif

/* Must stay in place while a heap uses it. Transfers may be made from a signal handler.
 *
 * Once `sync` has failed, the system may have dropped earlier writes, so every later transfer
 * fails too. Close the file, open it again, and open each heap on it again. Each heap then holds
 * one whole checkpoint: the last good one, or the one whose `sync` failed. */
typedef struct vnv_file {
    /* Give this to vnv_config. Its `sync` waits for the disk; set that to NULL if the data need
     * only survive the end of the process, and not a crash of the host. */
    vnv_storage storage;
    int error; /* the errno of the last failure */
    int descriptor_;
    int barrier_error_;
} vnv_file;

/* A missing or empty file becomes `size` blank bytes, in one step. Any other file keeps its size
 * and its contents. Disk space is reserved for all of it.
 *
 * Returns VNV_ERR_IO if the file cannot be opened, with the reason in `error`. Among the reasons:
 *   EWOULDBLOCK      another vnv_file, of any process, has it open
 *   EINVAL           it is not a regular file of under 4 GiB
 *   ENOSPC, EDQUOT   the disk has no room for it */
vnv_status vnv_file_open(vnv_file *file, const char *path, uint32_t size);

/* Close the heap first, if it can be closed. Closing twice, or after a failed open, does nothing.
 */
void vnv_file_close(vnv_file *file);

#ifdef __cplusplus
}
#endif

VNV_QUIET_END_

#endif
