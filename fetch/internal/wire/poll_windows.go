package wire

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

var wsaPoll = windows.NewLazySystemDLL("ws2_32.dll").NewProc("WSAPoll")

// poll reports whether a socket has something to read, or has failed.
func poll(socket uintptr) bool {
	const pollRdNorm = 0x100
	query := struct { // WSAPOLLFD
		socket        uintptr
		wanted, found int16
	}{socket: socket, wanted: pollRdNorm}
	events, _, _ := wsaPoll.Call(uintptr(unsafe.Pointer(&query)), 1, 0)
	return int32(events) != 0
}
