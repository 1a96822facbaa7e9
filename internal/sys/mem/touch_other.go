//go:build !linux

package mem

// Touch does nothing here. On Linux it has the pages of a part of an array cleared ahead of their use.
func Touch[T any](*Arena, []T) {}
