package output

import (
	"sync/atomic"

	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// A Mirror is a sink that gives each input a file of its own in a tree.
type Mirror struct {
	series
	outputOf func(*rows.File) (Mirrored, error)
	active   atomic.Pointer[activeSink]
}

// Mirrored is the output of one input.
type Mirrored struct {
	Name  string // below the tree's folder
	Cores int    // that may compress it
	Open  Opener
	Alone bool // there is no memory to finish it beside the next
}

type activeSink struct {
	pipeline.Sink
	file int
}

// NewMirror returns a sink that asks outputOf at the first batch of each file.
func NewMirror(tree *Tree, outputOf func(*rows.File) (Mirrored, error)) *Mirror {
	return &Mirror{series: series{tree: tree}, outputOf: outputOf}
}

// Draft leaves the first batches of a file to their turn, since its sink is made then.
func (m *Mirror) Draft(b *pipeline.Batch, d *pipeline.Draft) {
	if active := m.active.Load(); active != nil && active.file == b.File.Number {
		if drafter, ok := active.Sink.(pipeline.Drafter); ok {
			drafter.Draft(b, d)
		}
	}
}

// WriteDraft implements pipeline.Drafter.
func (m *Mirror) WriteDraft(b *pipeline.Batch, d *pipeline.Draft) error {
	if active := m.active.Load(); active == nil || active.file != b.File.Number {
		if err := m.turnTo(b.File); err != nil {
			return err
		}
	}
	if drafter, ok := m.current.Sink.(pipeline.Drafter); ok {
		return drafter.WriteDraft(b, d)
	}
	return m.current.Write(b)
}

func (m *Mirror) Write(b *pipeline.Batch) error { return m.WriteDraft(b, new(pipeline.Draft)) }

func (m *Mirror) turnTo(file *rows.File) error {
	if err := m.end(); err != nil {
		return err
	}
	next, err := m.outputOf(file)
	if err == nil {
		err = m.begin(next.Name, next.Cores, next.Open)
	}
	if m.inTurn = next.Alone; err == nil {
		m.current.input = file.Path
		m.active.Store(&activeSink{m.current.Sink, file.Number})
	}
	return err
}
