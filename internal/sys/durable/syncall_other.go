//go:build !linux

package durable

import (
	"errors"
	"os"
)

// SyncFileSystem fails: only Linux has such a call.
func SyncFileSystem(*os.File) error { return errors.ErrUnsupported }
