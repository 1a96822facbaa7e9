package durable

import (
	"errors"
	"fmt"
	"os"
	"sync"

	"golang.org/x/sys/unix"
)

// syncfsTellsErrors is false before Linux 5.8, where the call hides a failed write.
var syncfsTellsErrors = sync.OnceValue(func() bool {
	var system unix.Utsname
	var major, minor int
	if unix.Uname(&system) == nil {
		_, _ = fmt.Sscanf(unix.ByteSliceToString(system.Release[:]), "%d.%d", &major, &minor)
	}
	return major > 5 || major == 5 && minor >= 8
})

// SyncFileSystem syncs all that is on the file system of folder, and fails if any write there has
// failed since folder was opened or last synced. It refuses network and FUSE mounts, where the call
// may do nothing.
func SyncFileSystem(folder *os.File) error {
	var mount unix.Statfs_t
	if err := unix.Fstatfs(int(folder.Fd()), &mount); err != nil {
		return err
	}
	kind := uint32(mount.Type)
	if isLocal := kind == unix.EXT4_SUPER_MAGIC || kind == unix.XFS_SUPER_MAGIC || kind == unix.BTRFS_SUPER_MAGIC; !isLocal || !syncfsTellsErrors() {
		return errors.ErrUnsupported
	}
	if err := unix.Syncfs(int(folder.Fd())); err != nil {
		return err
	}
	return folder.Sync() // ext4 without a journal writes its last blocks after it has flushed the disk's cache
}
