// Package tempfile makes files that leave nothing behind, even if the process is killed.
package tempfile

import (
	"cmp"
	"os"
)

// suffix ends the name of a temporary file, for as long as it has one.
const suffix = ".tmp"

// Folder returns dir or, for "", the system's temporary folder.
func Folder(dir string) string { return cmp.Or(dir, os.TempDir()) }

// New returns an empty file in Folder(dir) that is gone once it is closed, however that happens.
func New(dir string) (*os.File, error) {
	dir = Folder(dir)
	if file, err := Nameless(dir, 0o600); err == nil {
		return file, nil
	}
	return createDoomed(dir)
}
