package jsonscan

import (
	"math/bits"
	"strconv"
)

// Itself is the path of a whole value.
const Itself = "@this"

// MaxPaths is the most paths that one scan can follow.
const MaxPaths = 64

// Paths are the values that a scan locates. They are safe for concurrent use.
type Paths struct {
	levels []level // by depth
	all    pathSet
}

// A pathSet has a bit for each path, by its index.
type pathSet uint64

func (s pathSet) first() int    { return bits.TrailingZeros64(uint64(s)) }
func (s pathSet) rest() pathSet { return s & (s - 1) }

// A level is what the paths do at one depth.
type level struct {
	ending pathSet
	steps  []step // of the others
}

// A step leads to the member of an object that has its name, or to the element of an array that has its index.
type step struct {
	name  string
	index int // -1 unless the name is a number
	paths pathSet
}

// None are no paths, for a scan that only checks.
var None = NewPaths()

// NewPaths takes at most MaxPaths paths. Each is Itself, or names and indexes joined by dots, in which a
// backslash makes the next byte a part of the name. That is how gjson.Escape writes them.
func NewPaths(paths ...string) *Paths {
	if len(paths) > MaxPaths {
		panic("jsonscan: too many paths")
	}
	p := &Paths{}
	for i, path := range paths {
		names, set := namesOf(path), pathSet(1)<<i
		for len(p.levels) <= len(names) {
			p.levels = append(p.levels, level{})
		}
		for depth, name := range names {
			index := -1
			if number, err := strconv.ParseUint(name, 10, 31); err == nil {
				index = int(number)
			}
			p.levels[depth].steps = append(p.levels[depth].steps, step{name, index, set})
		}
		p.levels[len(names)].ending |= set
		p.all |= set
	}
	return p
}

func namesOf(path string) (names []string) {
	if path == Itself {
		return nil
	}
	var name []byte
	for i := 0; i < len(path); i++ {
		switch {
		case path[i] == '.':
			names, name = append(names, string(name)), name[:0]
			continue
		case path[i] == '\\' && i+1 < len(path):
			i++
		}
		name = append(name, path[i])
	}
	return append(names, string(name))
}

// byName returns the paths that go on to a member.
func (l *level) byName(name []byte) (paths pathSet) {
	for i := range l.steps {
		if l.steps[i].name == string(name) {
			paths |= l.steps[i].paths
		}
	}
	return paths
}

// byIndex returns the paths that go on to an element.
func (l *level) byIndex(index int) (paths pathSet) {
	for i := range l.steps {
		if l.steps[i].index == index {
			paths |= l.steps[i].paths
		}
	}
	return paths
}
