//go:build !unix

package store

import "os"

func stampFile(path string) Stamp {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return 0
	}
	return stampOf(info.Size(), info.ModTime().UnixNano())
}
