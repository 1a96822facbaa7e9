//go:build !amd64 || purego

package rows

func findMarksVector(*markBuffer, []byte, byte, byte) (done, count int) { return 0, 0 }
