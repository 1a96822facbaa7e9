// Package mem takes large arrays straight from the operating system. Their pages cost nothing
// until touched, go back the moment they are freed, and do not count toward the garbage
// collector's heap, which would otherwise let as much garbage pile up beside them.
package mem

import (
	"fmt"
	"math"
	"sync"
	"unsafe"
)

// heapMost is the size up to which an array is not worth a system call.
const heapMost = 64 << 10

// An Arena owns arrays until Free. Its zero value is ready to use.
type Arena struct {
	regions  [][]byte
	touching *sync.WaitGroup // nil until Touch
}

// Make returns n zeroed values that last until the arena is freed. T must hold no pointers.
func Make[T any](a *Arena, n int) ([]T, error) {
	var zero T
	size := uint64(n) * uint64(unsafe.Sizeof(zero))
	if size <= heapMost {
		return make([]T, n), nil
	}
	if size > math.MaxInt {
		return nil, fmt.Errorf("%s is more than a process can address", Format(int64(size)))
	}
	region, err := reserve(int(size))
	if err != nil {
		return nil, fmt.Errorf("reserving %s: %w", Format(int64(size)), err)
	}
	a.regions = append(a.regions, region)
	return unsafe.Slice((*T)(unsafe.Pointer(&region[0])), n), nil
}

// Free releases every array of the arena, which may then be used again.
func (a *Arena) Free() {
	if a.touching != nil {
		a.touching.Wait()
	}
	for _, region := range a.regions {
		release(region)
	}
	a.regions = nil
}

// Format returns a size as people write it.
func Format(bytes int64) string {
	if bytes < 1024 {
		return fmt.Sprintf("%d B", bytes)
	}
	size, units := float64(bytes)/1024, "KMGTPE"
	for size >= 1024 {
		size, units = size/1024, units[1:]
	}
	return fmt.Sprintf("%.1f %ciB", size, units[0])
}
