package job

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// A mirror is a tree with one output for each input. It names them, and knows which are there already.
type mirror struct {
	*output.Tree
	*outputSpec
	root, workDir string

	mu sync.Mutex
	// owners has, by their hashes, each name that is an input's own or was given out, and that input.
	owners map[uint64]uint64
}

func openMirror(p *plan, spec *outputSpec) (m *mirror, err error) {
	m = &mirror{outputSpec: spec, root: p.root, owners: map[uint64]uint64{}}
	if m.workDir, err = os.Getwd(); err != nil {
		return nil, err
	}
	kept := p.Inputs[:0:0]
	for _, path := range p.Inputs {
		if name := xxh3.HashString(m.below(path)); m.owners[name] == 0 { // a file that is named twice has one output
			m.owners[name], kept = xxh3.HashString(path), append(kept, path)
		}
	}
	p.Inputs = kept
	m.Tree, err = output.OpenTree(output.TreeOptions{
		Dir: spec.path, Lasting: p.isLasting(), Keeps: p.isStored(), DryRun: p.isStored() && p.Seen.DryRun, IsInput: p.isInput,
	})
	return m, err
}

// below returns the path of an input below the folder that holds them all.
func (m *mirror) below(path string) string {
	if !filepath.IsAbs(path) {
		path = filepath.Join(m.workDir, path)
	}
	name, err := filepath.Rel(m.root, path)
	if err != nil { // on another drive
		return inertPath(path)
	}
	return name
}

// outputOf returns the name of a file's output and, if that takes whole rows, its plan.
func (m *mirror) outputOf(file *rows.File) (name string, plan *format.Plan, err error) {
	ending := format.TextEnding
	if m.wholeRows {
		if plan, ending, err = format.Mirror(file, m.target.To, m.added); err != nil {
			return "", nil, err
		}
	}
	name = m.below(file.Path)
	short := name
	if member := strings.TrimPrefix(file.Name, file.Path+":"); file.InZip {
		member = inertPath(member)
		name, short = filepath.Join(name, member), filepath.Join(strings.TrimSuffix(name, filepath.Ext(name)), member)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, name := range []string{renamed(short, ending, file.Compression, true), renamed(name, ending, file.Compression, false)} {
		hash, owner := xxh3.HashString(name), xxh3.HashString(file.Name)
		if m.owners[hash] == 0 || m.owners[hash] == owner {
			m.owners[hash] = owner
			return name, plan, nil
		}
	}
	return "", nil, hint.With(fmt.Errorf("%s: its output would have the name of another's", file.Name), "rename the file")
}

// renamed gives name the ending of its format, unless that is "", and that of its compression. With
// replace, an ending of another format goes.
func renamed(name, ending, compression string, replace bool) string {
	name, packing := output.CutCompression(name, compression)
	old := filepath.Ext(name)
	if strings.EqualFold(old, ending) && replace {
		return name + packing
	}
	if ending != "" && replace && format.IsEnding(strings.ToLower(old)) {
		name = strings.TrimSuffix(name, old)
	}
	return name + ending + packing
}

// inertPath keeps a name from a zip inside the tree, and free of what a file system would refuse or act on.
func inertPath(name string) string {
	var steps []string
	for step := range strings.FieldsFuncSeq(name, func(r rune) bool { return r == '/' }) {
		step = strings.Map(func(r rune) rune {
			if r < ' ' || r == 0x7f || r == '\\' || r == ':' {
				return '_'
			}
			return r
		}, step)
		if !filepath.IsLocal(step) || strings.HasPrefix(step, ".urlsieve") {
			step = "_" + step
		}
		steps = append(steps, step)
	}
	return filepath.Join(steps...)
}

// isDone reports whether an input is passed over, since its output is there. The warning may be nil.
func (m *mirror) isDone(input, name string) (done bool, warning error) {
	written, isSettled := m.Has(name)
	if written == nil {
		return false, nil
	}
	if info, err := os.Stat(input); err == nil && durable.ChangedAt(info).After(written.ModTime()) {
		return true, hint.With(fmt.Errorf("%s: has changed since %s was written, and is passed over", input, filepath.Join(m.Dir, name)),
			"if it has new rows, give it a new name, so that they get a file of their own; if not, touch the output")
	}
	if m.IsAnothers(name, written, input) {
		return true, hint.With(fmt.Errorf("%s: is passed over, since %s is there, though that comes from another file", input, filepath.Join(m.Dir, name)),
			"name the folder that holds both files, so that each gets its own path, or write to another folder")
	}
	return isSettled, nil
}

// passOver takes out the inputs whose outputs are known to be there without a look inside them.
func (m *mirror) passOver(paths []string, warn func(error)) (left []string) {
	if !m.Keeps || !m.wholeRows || m.target.To != "" {
		return paths
	}
	left = paths[:0:0]
	for _, path := range paths {
		done, warning := m.isDone(path, m.below(path))
		if warning != nil {
			warn(warning)
		}
		if !done {
			left = append(left, path)
		}
	}
	return left
}

// checkTree refuses what a tree cannot be made of.
func (p *plan) checkTree(spec *outputSpec) error {
	refuse := func(problem, cure string) error {
		return hint.With(hint.Usagef("%s %s is a folder, so each input gets an output of its own; %s", spec.flag, spec.path, problem), "%s", cure)
	}
	switch {
	case p.product == report || p.product == figures || p.Seen.SettleEach:
		return hint.With(hint.Usagef("%s %s is a folder, but this command writes one file", spec.flag, spec.path), "name a file")
	case p.Union && p.main.spread == inTree:
		return refuse("but --union makes one output", "leave out --union, or name a file")
	case p.isStored() && (p.Choices.Limit > 0 || len(p.Choices.Caps) > 0):
		return refuse("an input is read once, so the rows past --limit or --max-per would never come out", "write to a file, or leave out the state")
	case spec == &p.duplicates && filepath.Clean(spec.path) == filepath.Clean(p.Output):
		return refuse("but so does --output, in the same one", "write to another folder")
	case isSameFile(spec.path, p.root):
		return refuse("but that is where the inputs are", "write to another folder")
	}
	if slices.ContainsFunc(p.named, isPipe) {
		return refuse("but a pipe has no name to give it", "name the files or their folder, or write to a file")
	}
	return nil
}

func isPipe(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && !info.IsDir() && !info.Mode().IsRegular()
}

func isSameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return errors.Join(firstErr, secondErr) == nil && os.SameFile(first, second)
}

// inputFinder returns what tells an input under any name. It looks at them only once it is asked.
func inputFinder(paths []string) func(fs.FileInfo) bool {
	stamp := func(info fs.FileInfo) uint64 { return uint64(info.ModTime().UnixNano())*31 + uint64(info.Size()) }
	type entry struct {
		stamp uint64
		path  int
	}
	compare := func(e entry, stamp uint64) int { return cmp.Compare(e.stamp, stamp) }
	index := sync.OnceValue(func() (all []entry) {
		for i, path := range paths {
			if info, err := os.Stat(path); err == nil {
				all = append(all, entry{stamp(info), i})
			}
		}
		slices.SortFunc(all, func(a, b entry) int { return compare(a, b.stamp) })
		return all
	})
	return func(file fs.FileInfo) bool {
		all := index()
		for i, _ := slices.BinarySearchFunc(all, stamp(file), compare); i < len(all) && all[i].stamp == stamp(file); i++ {
			if info, err := os.Stat(paths[all[i].path]); err == nil && os.SameFile(info, file) {
				return true
			}
		}
		return false
	}
}
