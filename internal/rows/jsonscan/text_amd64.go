//go:build !purego

package jsonscan

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 //nolint:unused // text_amd64.s reads it

// PlainEnd returns the index of the first quote, backslash or byte below the space from data[at] on,
// or len(data). It reads nothing outside data.
//
//go:noescape
func PlainEnd(data []byte, at int) int
