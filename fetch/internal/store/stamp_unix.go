//go:build unix

package store

import "golang.org/x/sys/unix"

// stampFile takes in the time of the last change, which no program can set back.
func stampFile(path string) Stamp {
	var stat unix.Stat_t
	if unix.Stat(path, &stat) != nil || stat.Mode&unix.S_IFMT != unix.S_IFREG {
		return 0
	}
	return stampOf(stat.Size, stat.Mtim.Nano(), stat.Ctim.Nano(), int64(stat.Ino))
}
