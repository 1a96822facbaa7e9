//go:build !unix

package store

import (
	"os"

	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

func createNew(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
}

func rename(from, to string) error { return durable.Rename(from, to) }
