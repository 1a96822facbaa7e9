//go:build !amd64 || purego

package normalize

func scan(s []byte, from int) (name, plain int) { return scanWords(s, from) }

func copyClean(room, value []byte) (host, path, plain int) { return copyByWords(room, value) }

func positions(block *[blockSize]byte, c byte) uint64 { return positionsByWords(block, c) }
