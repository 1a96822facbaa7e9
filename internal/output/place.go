package output

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// A Place is where a path leads, once all links are followed. Nothing need be there yet.
type Place struct {
	path       string      // which is no link
	descriptor int         // if path names an open file, as /dev/stdout does; else -1
	file       fs.FileInfo // nil if nothing is there
}

// Locate returns the place of path.
func Locate(path string) Place {
	const mostLinks = 40
	p := Place{path: path, descriptor: -1}
	p.file, _ = os.Stat(path)
	for range mostLinks {
		if number, err := strconv.Atoi(filepath.Base(p.path)); err == nil && number >= 0 && holdsDescriptors(durable.Folder(p.path)) {
			p.descriptor = number
			break
		}
		target, err := os.Readlink(p.path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = durable.Folder(p.path) + target
		}
		p.path = target
	}
	return p
}

// LocateStream returns the place of a file that is open.
func LocateStream(stream *os.File) Place {
	info, _ := stream.Stat()
	return Place{descriptor: -1, file: info}
}

func holdsDescriptors(dir string) bool {
	own, _ := filepath.EvalSymlinks("/proc/self/fd")
	dir, err := filepath.EvalSymlinks(dir)
	return err == nil && (dir == "/dev/fd" || dir == own)
}

// Name returns the name of the place in its folder.
func (p Place) Name() string { return filepath.Base(p.path) }

// IsFile reports whether the place holds a regular file, or would once it is written by name.
func (p Place) IsFile() bool {
	return p.descriptor < 0 && (p.file == nil || p.file.Mode().IsRegular())
}

// Is reports whether writing to one place would spoil the other. Devices and pipes can be shared.
func (p Place) Is(other Place) bool {
	if p.file != nil && other.file != nil {
		return p.file.Mode().IsRegular() && os.SameFile(p.file, other.file)
	}
	return p.path != "" && other.path != "" && sameName(p.Name(), other.Name()) && p.LiesIn(durable.Folder(other.path))
}

// LiesIn reports whether dir is the folder of the place. If neither exists, their names decide.
func (p Place) LiesIn(dir string) bool {
	own, ownErr := os.Stat(durable.Folder(p.path))
	other, otherErr := os.Stat(dir)
	if ownErr == nil || otherErr == nil {
		return p.path != "" && ownErr == nil && otherErr == nil && os.SameFile(own, other)
	}
	if p.path == "" {
		return false
	}
	ownPath, _ := filepath.Abs(durable.Folder(p.path))
	otherPath, _ := filepath.Abs(dir)
	return sameName(ownPath, otherPath)
}

// foldsNames is true where file systems usually ignore letter case, and how an accent is composed.
var foldsNames = runtime.GOOS == "darwin" || runtime.GOOS == "windows"

func sameName(a, b string) bool {
	return a == b || foldsNames && strings.EqualFold(norm.NFC.String(a), norm.NFC.String(b))
}
