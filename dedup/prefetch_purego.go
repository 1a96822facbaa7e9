//go:build !(amd64 || arm64) || purego

package dedup

import (
	"runtime"
	"unsafe"
)

// prefetch reads a byte of the given elements of array. No read waits for another, so their cache
// misses overlap.
func prefetch[T any](array []T, positions []uint32) {
	var sum byte
	for _, at := range positions {
		sum += *(*byte)(unsafe.Pointer(&array[at]))
	}
	runtime.KeepAlive(sum)
}
