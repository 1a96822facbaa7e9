//go:build !linux && !darwin

package durable

import (
	"io/fs"
	"time"
)

// ChangedAt returns when a file was last written.
func ChangedAt(info fs.FileInfo) time.Time { return info.ModTime() }
