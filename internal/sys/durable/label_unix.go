//go:build linux || darwin

package durable

import "golang.org/x/sys/unix"

const labelName = "user.urlsieve"

// SetLabel attaches a short text to a file, if its file system has extended attributes.
func SetLabel(path, label string) { _ = unix.Setxattr(path, labelName, []byte(label), 0) }

// Label returns what SetLabel attached, or "".
func Label(path string) string {
	var label [128]byte
	n, err := unix.Getxattr(path, labelName, label[:])
	if err != nil {
		return ""
	}
	return string(label[:n])
}
