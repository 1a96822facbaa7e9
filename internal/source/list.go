package source

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// A List opens the inputs of a run, one after the other. Only Progress may be called beside its other
// methods.
type List struct {
	// Pauses, if not nil, is asked between two paths whether the list ends there, until Resume.
	Pauses func() bool

	config Config
	stdin  io.Reader
	paths  []string
	opened int // of the paths
	start  int // the first of them since a pause
	paused bool
	choice *memberChoice

	file    *os.File   // that is open; nil for standard input
	zip     *zipReader // if that is one
	zipName string
	book    *openWorkbook // likewise, or if the zip's member is
	current *Input

	stdinStart int64   // where standard input began, if it can be read again; else -1
	fileStart  int64   // done, when the file was opened
	sizes      []int64 // of the files that were read to their end
	limits     []int64 // the sizes of the list that this one repeats

	decompressors *decompressors
	blocks        *blockPool

	total int64
	done  atomic.Int64
}

// NewList returns a list of paths, in which "-" is stdin. It fails at once if one is missing.
func NewList(paths []string, stdin io.Reader, config Config) (*List, error) {
	config.MaxWindow, stdin = cmp.Or(config.MaxWindow, MaxWindow), cmp.Or(config.Stream, stdin)
	l, err := newList(paths, stdin, config)
	if err != nil {
		return nil, err
	}
	if file, ok := stdin.(*os.File); ok && slices.Equal(paths, []string{"-"}) && isRegular(file) {
		if start, err := file.Seek(0, io.SeekCurrent); err == nil {
			l.stdinStart = start
		}
	}
	for _, path := range paths {
		size, err := l.sizeOf(path)
		if err != nil {
			return nil, NameError(displayName(path), err)
		}
		if l.total >= 0 {
			l.total += size
		}
		if size < 0 {
			l.total = -1
		}
	}
	return l, nil
}

func newList(paths []string, stdin io.Reader, config Config) (*List, error) {
	choice, err := newMemberChoice(config.Members)
	if err != nil {
		return nil, err
	}
	for i, pattern := range config.Members {
		choice.matched[i] = slices.Contains(config.Matched, pattern)
	}
	l := &List{config: config, stdin: stdin, paths: paths, choice: choice, stdinStart: -1}
	l.renewBuffers()
	return l, nil
}

// Next closes the input that it returned last and opens the next, or returns io.EOF.
func (l *List) Next() (*Input, error) {
	if l.current != nil {
		if err := l.current.finish(); err != nil {
			return nil, l.giveUp(NameError(l.current.Name, err))
		}
		if l.zip == nil && l.book == nil {
			l.endFile()
		}
		l.closeCurrent()
	}
	for l.current == nil {
		var err error
		switch {
		case l.book != nil:
			err = l.openSheet()
		case l.zip != nil:
			err = l.openMember()
		case l.opened > l.start && l.opened < len(l.paths) && l.Pauses != nil && l.Pauses():
			l.paused = true
			l.decompressors.dropLarge()
			return nil, io.EOF
		case l.opened < len(l.paths):
			l.opened++
			err = l.openFile(l.paths[l.opened-1])
		default:
			l.decompressors.dropLarge() // a second reading, or the outputs, may need the room
			return nil, cmp.Or(l.choice.checkAllMatched(), io.EOF)
		}
		if err == nil {
			err = l.openWorkbook()
		}
		if err != nil && (l.zip == nil || l.current == nil || l.current.Reader == nil) {
			return nil, l.giveUp(err)
		} else if err != nil { // the next member may be sound
			return nil, err
		}
	}
	return l.current, nil
}

// giveUp leaves the path that is open, so that Next can go on with the one after it.
func (l *List) giveUp(err error) error {
	if l.zip != nil {
		err = restLost{err, l.zipName}
	}
	l.leavePath()
	return err
}

// A restLost is an error after which no more of a zip is read.
type restLost struct {
	error
	zip string
}

func (e restLost) Unwrap() error { return e.error }

// EndsZip returns the name of the zip whose later members are lost to err, or "".
func EndsZip(err error) string {
	lost, _ := errors.AsType[restLost](err)
	return lost.zip
}

// Abandon spares Next the rest of the current input, unless more members lie behind it.
func (l *List) Abandon() {
	if l.current != nil && l.zip == nil && l.book == nil {
		l.leavePath()
	}
}

func (l *List) leavePath() {
	if l.current == nil || l.current.stored == nil || l.current.ahead != nil { // a read ahead may still be using them
		l.renewBuffers()
	}
	l.sizes = append(l.sizes, math.MaxInt64)
	l.Close()
}

func (l *List) renewBuffers() {
	l.decompressors = &decompressors{maxWindow: l.config.MaxWindow}
	l.blocks = &blockPool{blockSize: cmp.Or(l.config.ReadAhead, defaultReadAhead) / blocks}
}

// Resume reports whether the list has ended at a pause, and then goes on.
func (l *List) Resume() bool {
	wasPaused := l.paused
	l.start, l.paused = l.opened, false
	return wasPaused
}

func (l *List) newInput(name string) *Input {
	l.current = &Input{Name: name, Path: l.paths[l.opened-1], InZip: l.zip != nil, tempDir: l.config.TempDir, done: &l.done, closed: make(chan struct{})}
	return l.current
}

// openFile sets either current or zip.
func (l *List) openFile(path string) (err error) {
	if l.isURL(path) {
		l.openURL(path)
		return nil
	}
	name, raw := displayName(path), l.stdin
	if path != "-" {
		if l.file, err = os.Open(path); err != nil {
			return NameError(name, err)
		}
		raw = l.file
	}
	regular := isRegular(raw)
	if !regular {
		widenPipe(raw)
	}
	limit := int64(math.MaxInt64)
	if l.fileStart = l.done.Load(); l.opened <= len(l.limits) {
		limit = l.limits[l.opened-1]
	}
	limited := &io.LimitedReader{R: raw, N: limit}
	stored := bufio.NewReader(&stickyReader{reader: limited, count: &l.done})
	if isZip(peekStart(stored)) && (l.config.OpenWorkbook == nil || !isWorkbook(name, stored)) {
		if err := refuseZip(path, raw); err != nil {
			return NameError(name, err)
		}
		l.zip, l.zipName = newZipReader(stored, l.choice), name
		l.zip.listed = directoryOf(raw, stored.Buffered(), limit)
		return nil
	}
	input := l.newInput(name)
	if regular {
		input.stored, _ = raw.(*os.File)
	}
	if err := input.begin(stored, l.decompressors, &l.config, l.blocks); err != nil {
		return NameError(name, err)
	}
	input.readByPosition(stored, limited)
	if input.BinaryStart != nil && path == "-" { // its reader closes the file
		l.stdinStart = -1
	}
	return nil
}

// openMember sets current, or else closes the zip.
func (l *List) openMember() error {
	if err := l.zip.next(); errors.Is(err, io.EOF) {
		l.endFile()
		return nil
	} else if err != nil {
		return NameError(l.zipName, err)
	}
	input, d := l.newInput(l.zipName+":"+l.zip.member.name), l.decompressors
	content, free, err := l.zip.content(d, input.closed)
	if err != nil {
		return NameError(input.Name, err)
	}
	if !free {
		d = nil
	}
	if err := input.begin(bufio.NewReader(content), d, &l.config, l.blocks); err != nil {
		input.Reader = content
		l.renewBuffers() // a decompressor may have been left at work
		return hint.With(NameError(input.Name, err), "%s, or choose other files of the zip with --member", hint.Of(err))
	}
	return nil
}

func (l *List) endFile() {
	l.sizes = append(l.sizes, l.done.Load()-l.fileStart)
	l.Close()
}

// Again returns a list that starts over from the last pause, or false unless all inputs are regular files. It reads no more
// of a file than l found in it, so one that has grown since gives the same content.
func (l *List) Again() (*List, bool) {
	if l.total < 0 || slices.Contains(l.paths, "-") && l.stdinStart < 0 {
		return nil, false
	}
	paths, config := l.paths[l.start:], l.config
	if config.Matched = config.Members; l.paused {
		paths = l.paths[l.start:l.opened]
	}
	again, _ := newList(paths, l.stdin, config)
	again.total, again.limits = l.total, slices.Clone(l.sizes[l.start:])
	if file, ok := l.stdin.(*os.File); ok && l.stdinStart >= 0 {
		again.stdin = io.NewSectionReader(file, l.stdinStart, math.MaxInt64-l.stdinStart)
	}
	return again, true
}

// Progress returns the bytes read, before any decompression, and their total, or -1 if unknown.
func (l *List) Progress() (done, total int64) { return l.done.Load(), l.total }

// Close closes the file that is open.
func (l *List) Close() {
	l.closeCurrent()
	l.closeWorkbook()
	if l.file != nil {
		_ = l.file.Close()
	}
	l.file, l.zip = nil, nil
}

func (l *List) closeCurrent() {
	if l.current == nil {
		return
	}
	if l.current.unclaimed {
		_ = l.current.seekable.Close()
	}
	if l.current.inPlace {
		l.file = nil
	}
	close(l.current.closed)
	l.current = nil
}

// sizeOf returns the size of an input, or -1 for a stream.
func (l *List) sizeOf(path string) (int64, error) {
	var info fs.FileInfo
	var err error
	if path != "-" {
		if info, err = os.Stat(path); err != nil && isLink(path) {
			return 0, nil // reading will report it, in its turn
		}
	} else if file, ok := l.stdin.(*os.File); ok {
		info, err = file.Stat()
	} else {
		return -1, nil
	}
	switch {
	case l.isURL(path):
		return int64(len(path)), nil
	case err != nil && strings.Contains(path, "://"):
		return 0, hint.With(errors.New("is not a file"), "pipe URLs in, as in echo URL | urlsieve")
	case err != nil:
		return 0, err
	case info.Mode().IsRegular(), info.IsDir(): // a folder is one that could not be listed
		return info.Size(), nil
	}
	return -1, nil
}

func isLink(path string) bool {
	_, err := os.Readlink(path)
	return err == nil
}

func displayName(path string) string {
	if path == "-" {
		return "stdin"
	}
	return path
}

// NameError names the input in err, and not the system call.
func NameError(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// WithMemberCure adds to the cure of err that a zip may hold files which are not meant to be read.
func WithMemberCure(err error) error {
	return hint.With(err, "choose the files of a zip, or sheets, with --member, as in --member 'Pages*'; or else, %s", hint.Of(err))
}

// Peek returns the first bytes of a regular file, or nil.
func Peek(path string) []byte {
	if info, err := os.Stat(path); path == "-" || err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	start := make([]byte, 64)
	n, _ := io.ReadFull(file, start)
	return start[:n]
}

// IsPacked reports whether a file that starts so is a zip, or is compressed.
func IsPacked(start []byte) bool { return isZip(start) || compressionOf(start) != "" }
