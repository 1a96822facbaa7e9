//go:build !amd64 || purego

package jsonscan

// PlainEnd returns the index of the first quote, backslash or byte below the space from data[at] on,
// or len(data).
func PlainEnd(data []byte, at int) int { return plainEndByWords(data, at) }
