package durable

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Move renames a file or a folder.
func Move(from, to string) error {
	return intercepted("rename", func() error { return Rename(from, to) })
}

// SyncTree makes all that lies below dir outlast a power cut.
func SyncTree(dir string) error {
	return intercepted("sync", func() error {
		folder, err := os.Open(dir)
		if err != nil {
			return err
		}
		defer folder.Close()
		if err := SyncFileSystem(folder); !errors.Is(err, errors.ErrUnsupported) {
			return err
		}
		return filepath.WalkDir(dir, syncEntry)
	})
}

func syncEntry(path string, entry fs.DirEntry, err error) error {
	if err != nil {
		return err
	}
	if entry.IsDir() {
		return syncDir(path)
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if errors.Is(err, fs.ErrPermission) {
		file, err = os.Open(path)
	}
	if err != nil {
		return err
	}
	defer file.Close()
	return file.Sync()
}
