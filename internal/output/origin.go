package output

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// A file that a tree keeps has a label with its own time, and the size and start of its input. Inputs
// from two folders may have one name, and both be older than the output of the first.

// sign gives a finished file the time at which the run began, so that any change to its input since is known.
func (t *Tree) sign(path, input string) {
	durable.SetLabel(path, labelTime(t.opened)+describeInput(input))
	_ = os.Chtimes(path, time.Time{}, t.opened)
}

// IsAnothers reports whether a file that Has returned is known to come from another input. Touching the
// file voids its label.
func (t *Tree) IsAnothers(name string, file fs.FileInfo, input string) bool {
	origin, isKnown := strings.CutPrefix(durable.Label(filepath.Join(t.Dir, name)), labelTime(file.ModTime()))
	return isKnown && origin != describeInput(input)
}

func labelTime(t time.Time) string { return fmt.Sprintf("1 %d ", t.UnixMilli()) }

// describeInput returns "" for a file that cannot be read.
func describeInput(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return ""
	}
	var start [4096]byte
	n, _ := io.ReadFull(file, start[:])
	return fmt.Sprintf("%d %016x", info.Size(), xxh3.Hash(start[:n]))
}
