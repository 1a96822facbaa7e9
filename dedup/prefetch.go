//go:build (amd64 || arm64) && !purego

package dedup

import "unsafe"

// prefetch asks the processor to start loading the given elements of array.
func prefetch[T any](array []T, positions []uint32) {
	prefetchElements(unsafe.Pointer(unsafe.SliceData(array)), unsafe.Sizeof(array[0]), positions)
}

//go:noescape
func prefetchElements(base unsafe.Pointer, size uintptr, positions []uint32)
