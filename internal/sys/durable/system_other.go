//go:build !unix

package durable

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// Rename is os.Rename, but tries again for a while, since virus scanners and indexers open new files
// for a moment.
func Rename(from, to string) error {
	const accessDenied, sharingViolation = 5, 32
	for pause := time.Millisecond; ; pause *= 2 {
		err := renameOnce(from, to)
		if errno, _ := errors.AsType[syscall.Errno](err); errno != accessDenied && errno != sharingViolation || pause > 2*time.Second {
			return err
		}
		time.Sleep(pause)
	}
}

// renameOnce goes through os.Root within a folder, which on Windows can replace a file that Open holds.
func renameOnce(from, to string) error {
	if Folder(from) != Folder(to) {
		return os.Rename(from, to)
	}
	folder, err := os.OpenRoot(Folder(to))
	if err != nil {
		return err
	}
	defer folder.Close()
	return folder.Rename(filepath.Base(from), filepath.Base(to))
}

// IsFull reports whether err says that a disk, or the user's share of it, is full.
func IsFull(err error) bool {
	const handleDiskFull, diskFull, quotaExceeded = 39, 112, 1295
	errno, _ := errors.AsType[syscall.Errno](err)
	return errno == handleDiskFull || errno == diskFull || errno == quotaExceeded || errno == syscall.ENOSPC
}

// Open opens a file for reading, in a way that lets another process replace it meanwhile: unlike
// os.Open, os.Root asks for FILE_SHARE_DELETE.
func Open(path string) (*os.File, error) { return os.OpenInRoot(Folder(path), filepath.Base(path)) }

// Truncate cuts a file that was opened to be added to, which its own handle has no right to do.
func Truncate(file *os.File, size int64) error { return os.Truncate(file.Name(), size) }

// TryLock takes no lock: it would bar this run's own writes.
func TryLock(*os.File) bool { return true }

// Inherited fails: this system has no names for descriptors.
func Inherited(int, string) (*os.File, error) { return nil, errors.ErrUnsupported }

func inheritOwner(*os.File, fs.FileInfo) {}
