package job

import (
	"context"
	"slices"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
)

// survey shows the files of some paths to visit, before any row is read.
func (in *inputs) survey(paths []string, visit func(*rows.File) error) error {
	options := in.Input
	options.Matched = options.Members
	reader, err := in.open(paths, options, in.memory)
	if err != nil {
		return err
	}
	if reader.Follow(in.first); in.SkipBadFiles {
		reader.Skip = isFileFault // reading will warn of it
	}
	return reader.Survey(func(file *rows.File) error {
		if err := visit(file); err != nil {
			return err
		}
		return context.Cause(in.ctx)
	})
}

// unite gives the outputs the columns of all the inputs.
func (in *inputs) unite() error {
	plans := in.plans.all()
	if !in.Union || len(plans) == 0 || len(in.Inputs) == 1 && !in.first.InZip {
		return nil
	}
	if slices.ContainsFunc(in.Inputs, isPipe) {
		return hint.With(hint.Usagef("--union reads all headers first, which a pipe does not allow"), "save it to a file")
	}
	unite := func(file *rows.File) error {
		for _, plan := range plans {
			if err := plan.Unite(file); err != nil {
				return err
			}
		}
		return nil
	}
	if err := unite(in.first); err != nil {
		return err
	}
	return in.survey(in.Inputs, unite)
}

func hasBinaryName(name string) bool { return format.BinaryByName(name) != "" }

// checkFooters holds the files that tell their own columns to the outputs, and under --memory reserves the
// pages of the most demanding. One inside an archive or a pipe cannot be measured before its turn, so if
// any file is known to need pages, those get a part of the rest.
func (in *inputs) checkFooters() error {
	need, err := in.check(in.first)
	if err != nil {
		return err
	}
	var paths []string
	hidden, named, looksAtAll := false, false, in.memory.limit > 0 || in.first.Layout.Stored != nil
	for _, path := range in.Inputs {
		isNamed := hasBinaryName(path) || in.memory.limit > 0 && source.HasMember(path, hasBinaryName)
		if named = named || isNamed; !looksAtAll && !isNamed {
			continue
		}
		if start := source.Peek(path); format.IsBinary(start) && path != in.first.Name {
			paths = append(paths, path)
		} else {
			hidden = hidden || start == nil || source.IsPacked(start)
		}
	}
	err = in.survey(paths, func(file *rows.File) error {
		own, err := in.check(file)
		need = max(need, own)
		return err
	})
	if err != nil || in.memory.limit == 0 {
		return err
	}
	if err := in.memory.reserve(share{pagesShare, need}); err != nil {
		return err
	}
	const partOfRest = 4
	if in.pages = need; hidden && (need > 0 || named) && (in.first.InZip || len(in.Inputs) > 1) {
		spare := share{"files that cannot be measured yet", (in.memory.rest() - leastSet) / partOfRest}
		in.memory.take(spare)
		in.pages += spare.bytes
	}
	return nil
}
