//go:build unix

package normalize

import (
	"bytes"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

// A read outside the slice would hit a protected page and crash the test.
func TestScannersStayInsideTheSlice(t *testing.T) {
	size := os.Getpagesize()
	pages, err := unix.Mmap(-1, 0, 3*size, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(pages) })
	page := pages[size : 2*size]
	if err := unix.Mprotect(page, unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	copy(page, bytes.Repeat([]byte("a"), size))
	for length := 1; length <= 200; length++ {
		copy(page[size-length:], "https://a/")
		checkCopy(t, page[size-length:])
		copy(page[size-length:], "aaaaaaaaaa")
		for from := 1; from <= length; from++ {
			checkScanFrom(t, page[:length], from)
			checkScanFrom(t, page[size-length:], from)
		}
	}
}
