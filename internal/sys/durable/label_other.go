//go:build !linux && !darwin

package durable

// SetLabel does nothing on this system.
func SetLabel(_, _ string) {}

// Label returns "" on this system.
func Label(string) string { return "" }
