package mem

import (
	"cmp"
	"os"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Touch has the system clear the pages of a part of one of the arena's arrays, in the background, so that
// their first use need not wait for that. It changes no value, and does nothing before Linux 5.14.
func Touch[T any](a *Arena, part []T) {
	start := unsafe.Pointer(unsafe.SliceData(part))
	region := unsafe.Slice((*byte)(start), uintptr(len(part))*unsafe.Sizeof(part[0]))
	if len(region) > heapMost {
		region = region[-uintptr(start)%uintptr(os.Getpagesize()):]
		a.touching = cmp.Or(a.touching, new(sync.WaitGroup))
		a.touching.Go(func() { _ = unix.Madvise(region, unix.MADV_POPULATE_WRITE) }) // only advice
	}
}
