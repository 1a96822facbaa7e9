//go:build unix

package wire

import (
	"errors"

	"golang.org/x/sys/unix"
)

// poll reports whether a socket has something to read, or has failed.
func poll(socket uintptr) bool {
	for {
		events, err := unix.Poll([]unix.PollFd{{Fd: int32(socket), Events: unix.POLLIN}}, 0)
		if !errors.Is(err, unix.EINTR) {
			return events != 0
		}
	}
}
