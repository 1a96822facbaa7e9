//go:build !unix && !windows

package wire

// poll cannot tell on this system.
func poll(uintptr) bool { return false }
