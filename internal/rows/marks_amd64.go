//go:build !purego

package rows

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasPOPCNT

// findMarksVector searches the whole 64-byte blocks of window. It returns how many bytes it
// searched and how many marks it stored.
func findMarksVector(marks *markBuffer, window []byte, a, b byte) (done, count int) {
	done = len(window) &^ 63
	if !hasVectors || done == 0 {
		return 0, 0
	}
	return done, findMarksAVX2(marks, &window[0], done, a, b)
}

//go:noescape
func findMarksAVX2(marks *markBuffer, data *byte, size int, a, b byte) int
