//go:build !linux

package rows

import "io"

func widenPipe(io.Reader) {}
