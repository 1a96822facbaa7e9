//go:build !purego

package normalize

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2

func scan(s []byte, from int) (name, plain int) {
	if useAVX2 && len(s) > 32 {
		return scanAVX2(s, from)
	}
	return scanWords(s, from)
}

// scanAVX2 is scanWords for an s of more than 32 bytes. It reads nothing outside s.
//
//go:noescape
func scanAVX2(s []byte, from int) (name, plain int)
