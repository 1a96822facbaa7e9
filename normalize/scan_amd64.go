//go:build !purego

package normalize

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 //nolint:unused // scan_amd64.s reads it

// scan is scanWords, by vectors if the processor has AVX2. It reads nothing outside s.
//
//go:noescape
func scan(s []byte, from int) (name, plain int)

// copyClean is copyByWords in the same way, and writes nothing past len(value) bytes of room.
//
//go:noescape
func copyClean(room, value []byte) (host, path, plain int)

// positions is positionsByWords, by the vectors that every amd64 processor has.
//
//go:noescape
func positions(block *[blockSize]byte, c byte) uint64
