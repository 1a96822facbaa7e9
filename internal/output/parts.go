package output

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// Slot is where the name of an output takes the number of a part or a shard.
const Slot = "{}"

// PartName returns the name of a part, counted from 0.
func PartName(pattern string, number int) string {
	return strings.ReplaceAll(pattern, Slot, fmt.Sprintf("%05d", number))
}

// SplitPattern returns the folder that holds all the files of a pattern, and the rest of it.
func SplitPattern(pattern string) (dir, rest string) {
	before, _, _ := strings.Cut(pattern, Slot)
	dir, _ = filepath.Split(before)
	return filepath.Clean(dir), pattern[len(dir):]
}

// Parts is a sink that begins a new file whenever one has reached a size on disk.
//
// How rows turn into bytes on disk is known only by flushing. So a part is measured after a quota of rows,
// which at most quadruples it, and is otherwise what seems to be left.
type Parts struct {
	series
	options PartOptions
	count   int

	given, quota int64 // the weight of the rows in the current part, and at which it is measured next
	part         pipeline.Batch
	chosen       []int32
}

// PartOptions describe Parts.
type PartOptions struct {
	Pattern string // below the tree's folder
	Size    int64
	Cores   int
	Pick    pipeline.Pick
	Open    Opener
}

// NewParts begins the first part.
func NewParts(tree *Tree, options PartOptions) (*Parts, error) {
	p := &Parts{series: series{tree: tree, inTurn: true}, options: options}
	return p, p.next()
}

func (p *Parts) next() error {
	p.count, p.given = p.count+1, 0
	return p.begin(PartName(p.options.Pattern, p.count-1), p.options.Cores, p.options.Open)
}

// Stale returns the name of a part that an earlier run left behind the last of this one, or "".
func (p *Parts) Stale() string {
	if path := filepath.Join(p.tree.Dir, PartName(p.options.Pattern, p.count)); exists(path) {
		return path
	}
	return ""
}

func (p *Parts) Write(b *pipeline.Batch) error {
	for i, status := range b.Status {
		if !p.options.Pick.Has(status) {
			continue
		}
		if p.current == nil {
			if err := p.next(); err != nil {
				return err
			}
		}
		p.chosen = append(p.chosen, int32(i))
		if p.given += int64(max(len(b.Raw(i)), len(b.URL(i)), 16)); p.given < p.quota {
			continue
		}
		if err := p.pass(b); err != nil {
			return err
		}
		if err := p.measure(); err != nil {
			return err
		}
	}
	return p.pass(b)
}

func (p *Parts) pass(b *pipeline.Batch) error {
	if len(p.chosen) == 0 {
		return nil
	}
	b.Select(&p.part, p.chosen)
	p.chosen = p.chosen[:0]
	return p.current.Write(&p.part)
}

func (p *Parts) measure() error {
	const growth, nearEnough = 4, 0.98
	size, err := p.current.size()
	if err != nil {
		return err
	}
	full := float64(size) / float64(p.options.Size)
	if full >= nearEnough {
		p.quota = p.given / growth
		return p.end()
	}
	p.quota = int64(float64(p.given) / max(full, 1.0/growth))
	return nil
}
