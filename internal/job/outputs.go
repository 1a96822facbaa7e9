package job

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"syscall"

	"github.com/zeebo/xxh3"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// outputs are the files that the commit will finish, and that are given up if the run fails.
type outputs struct {
	stdout  io.Writer
	cores   int // that may compress one
	files   []*output.File
	writers []*format.Writer // that fill them

	trees   []*output.Tree
	series  []series      // that fill those
	parts   *output.Parts // among them, or nil
	isTight bool          // there is no memory to finish a file that holds its rows beside the next
}

// A series is a sink that writes the files of a tree.
type series interface {
	Finish() error
	Close()
}

// open creates the files of an output that can be known now. The result begins them, and returns their sink.
func (o *outputs) open(p *plan, spec *outputSpec, plan *format.Plan, tree *mirror) (func() pipeline.Sink, error) {
	opener := func(file format.Output) pipeline.Sink { return spec.open(plan, file) }
	paths := []string{spec.path}
	switch spec.spread {
	case inTree:
		sink := output.NewMirror(tree.Tree, func(file *rows.File) (output.Mirrored, error) { return o.mirrored(tree, file) })
		o.series = append(o.series, sink)
		return func() pipeline.Sink { return sink }, nil
	case inParts:
		err := o.openParts(p, output.PartOptions{Size: p.PartSize, Cores: o.cores, Pick: spec.pick, Open: opener})
		return func() pipeline.Sink { return o.parts }, err
	case inShards:
		defer func(cores int) { o.cores = cores }(o.cores)
		paths, o.cores = p.shardPaths(), 1
	}
	var files []*output.File
	for _, path := range paths {
		file, err := o.create(path, p.mode)
		if errors.Is(err, syscall.EMFILE) {
			return nil, hint.With(err, "all shards are open at once: raise ulimit -n, or ask for fewer")
		} else if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return func() pipeline.Sink {
		var sinks []pipeline.Sink
		for _, file := range files {
			sinks = append(sinks, o.keep(opener(file)))
		}
		if len(sinks) == 1 {
			return sinks[0]
		}
		return output.Shards(sinks, spec.pick)
	}, nil
}

func (o *outputs) mirrored(tree *mirror, file *rows.File) (output.Mirrored, error) {
	const worthCores = 4 << 20 // of compressed input
	name, plan, err := tree.outputOf(file)
	m := output.Mirrored{Name: name, Cores: 1, Alone: o.isTight && plan != nil && plan.HoldsRows()}
	m.Open = func(out format.Output) pipeline.Sink { return tree.open(plan, out) }
	if file.Compression != "" && o.cores > 1 {
		if info, err := os.Stat(file.Path); err == nil && info.Size() >= worthCores {
			m.Cores = o.cores
		}
	}
	return m, err
}

func (o *outputs) openParts(p *plan, options output.PartOptions) error {
	dir, pattern := output.SplitPattern(p.Output)
	tree, err := output.OpenTree(output.TreeOptions{Dir: dir, Name: fmt.Sprintf("-%016x", xxh3.HashString(pattern)), Lasting: p.isLasting(), IsInput: p.isInput})
	if err != nil {
		return err
	}
	options.Pattern, o.trees = pattern, append(o.trees, tree)
	o.parts, err = output.NewParts(tree, options)
	o.series = append(o.series, o.parts)
	return err
}

// isHidden reports whether no one sees the output that was opened last until the commit.
func (o *outputs) isHidden() bool {
	return o.parts != nil || len(o.files) == 0 || o.files[len(o.files)-1].IsHidden()
}

func (o *outputs) standard() *output.File {
	return output.Stream(output.StandardName, os.Stdout, o.stdout)
}

func (o *outputs) create(path string, mode output.Mode) (file *output.File, err error) {
	if path == "" || path == "-" {
		file = o.standard()
	} else if file, err = output.CreateOn(path, mode, o.cores); err != nil {
		return nil, err
	}
	o.files = append(o.files, file)
	return file, nil
}

// keep has the commit finish a sink that needs it.
func (o *outputs) keep(sink pipeline.Sink) pipeline.Sink {
	if w, ok := sink.(*format.Writer); ok {
		o.writers = append(o.writers, w)
	}
	return sink
}

// prepareTrees ends the files that are open in them.
func (o *outputs) prepareTrees() error {
	for _, s := range o.series {
		if err := s.Finish(); err != nil {
			return err
		}
	}
	for _, tree := range o.trees {
		if err := tree.Prepare(); err != nil {
			return err
		}
	}
	return nil
}

// placeTrees places that of --output last, since its files say which inputs are done.
func (o *outputs) placeTrees() error {
	for _, tree := range slices.Backward(o.trees) {
		if err := tree.Place(); err != nil {
			return err
		}
	}
	return nil
}

func (o *outputs) settleTrees(isLast bool) {
	for _, tree := range o.trees {
		tree.Settle(isLast)
	}
}

func (o *outputs) sync() error {
	for _, file := range o.files {
		if err := file.Sync(); err != nil {
			return err
		}
	}
	return nil
}

func (o *outputs) finish(lasting bool) error {
	for _, w := range o.writers {
		if err := w.Finish(); err != nil {
			return err
		}
	}
	for _, file := range o.files {
		if err := file.Finish(lasting); err != nil {
			return err
		}
	}
	return o.prepareTrees()
}

func (o *outputs) place(lasting bool) error {
	for _, file := range o.files {
		if err := file.Place(lasting); err != nil {
			return err
		}
	}
	return o.placeTrees()
}

func (o *outputs) close() {
	for _, w := range o.writers {
		w.Close()
	}
	for _, file := range o.files {
		file.Close()
	}
	for _, s := range o.series {
		s.Close()
	}
	for _, tree := range o.trees {
		tree.Close()
	}
}
