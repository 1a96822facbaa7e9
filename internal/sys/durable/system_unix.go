//go:build unix

package durable

import (
	"errors"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// Rename is os.Rename, with the care that the system needs.
func Rename(from, to string) error { return os.Rename(from, to) }

// IsFull reports whether err says that a disk, or the user's share of it, is full.
func IsFull(err error) bool { return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) }

// Open opens a file for reading, in a way that lets another process replace it meanwhile.
func Open(path string) (*os.File, error) { return os.Open(path) }

// Truncate cuts a file that was opened to be added to.
func Truncate(file *os.File, size int64) error { return file.Truncate(size) }

// TryLock locks file until it is closed, and is false if another process has done so. On SMB a lock
// bars every other descriptor, so all reading and writing must go through this one.
func TryLock(file *os.File) bool {
	return !errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}

// Inherited returns a copy of a descriptor that this process was started with.
func Inherited(descriptor int, name string) (*os.File, error) {
	flags, err := unix.FcntlInt(uintptr(descriptor), unix.F_GETFD, 0)
	if err != nil {
		return nil, err
	}
	if flags&unix.FD_CLOEXEC != 0 { // this process opened it for its own ends
		return nil, unix.EBADF
	}
	copied, err := unix.FcntlInt(uintptr(descriptor), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(copied), name), nil
}

func inheritOwner(file *os.File, model fs.FileInfo) {
	if stat, ok := model.Sys().(*syscall.Stat_t); ok && file.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		_ = file.Chown(-1, int(stat.Gid)) // a member of the group may do that much
	}
}
