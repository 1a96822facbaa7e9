//go:build !amd64 || purego

package rows

var hasVectors = false

type rowIndex struct{}

func (c *Chunk) splitRegular() (ascii bool, err error) { return false, nil }
