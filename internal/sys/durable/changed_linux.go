package durable

import (
	"io/fs"
	"syscall"
	"time"
)

// ChangedAt returns when a file was last written or replaced, which a copy that keeps its time does not hide.
func ChangedAt(info fs.FileInfo) time.Time {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return time.Unix(stat.Ctim.Unix())
	}
	return info.ModTime()
}
