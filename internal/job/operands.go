package job

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/source"
)

// findFiles puts the files of folders and patterns in their place, among the inputs and the lists.
func (p *plan) findFiles(warn func(error)) error {
	p.warnOfStrayLists(warn)
	search := source.Search{Skips: p.ownFiles()}
	for _, list := range []*[]string{&p.Choices.Include.Hosts, &p.Choices.Include.URLs, &p.Choices.Exclude.Hosts, &p.Choices.Exclude.URLs} {
		found, err := search.Find(*list)
		if err != nil {
			return err
		}
		if len(found.Empty) > 0 && len(found.Paths) == 0 {
			found.Paths = []string{os.DevNull} // the flag was given, and its list is empty
		}
		*list = found.Paths
	}
	search.Members = p.Input.Members
	found, err := search.Find(p.Inputs)
	if err == nil && len(found.Paths) == 0 {
		if err := p.checkNotInPlace(); err != nil {
			return err
		}
	}
	for _, folder := range found.Empty {
		warn(hint.With(fmt.Errorf("%s: the folder has no file to read", folder), "names that begin with . or _ are left out, and so are those that --member does not choose"))
	}
	p.named, p.Inputs, p.root, p.Input.Matched = p.Inputs, found.Paths, found.Root, found.Matched
	p.isInput = inputFinder(found.Paths)
	return err
}

// checkNotInPlace is for folders that gave no file. If that is because their files are the output, they
// were meant as the input, and would be replaced by empty ones.
func (p *plan) checkNotInPlace() error {
	if p.mode == output.Append || p.Seen.SettleEach {
		return nil
	}
	all, _ := source.Search{}.Find(p.Inputs) // the first search would have failed too
	isPart, shards := p.partFinder(), p.shardPaths()
	for _, path := range all.Paths {
		isIt := func(out string) bool { return isSameFile(path, out) }
		if (isPart(path) || isIt(p.Output) || slices.ContainsFunc(shards, isIt)) && len(source.Peek(path)) > 0 {
			return hint.With(hint.Usagef("--output %s would replace %s, and its folder has nothing else to read", p.Output, path), "write to another folder")
		}
	}
	return nil
}

// partFinder returns what tells the paths of the parts that this command may write.
func (p *plan) partFinder() func(path string) bool {
	if p.main.spread != inParts {
		return func(string) bool { return false }
	}
	pattern, _ := filepath.Abs(p.Output)
	parts := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(strings.ToValidUTF8(pattern, "?")), regexp.QuoteMeta(output.Slot), `\d{5,}`) + "$")
	return func(path string) bool {
		path, _ = filepath.Abs(path)
		return parts.MatchString(strings.ToValidUTF8(path, "?"))
	}
}

// ownFiles returns what tells the files and folders that this command writes, and those of its settings.
func (p *plan) ownFiles() func(string, fs.FileInfo) bool {
	var own []fs.FileInfo
	paths := slices.Concat([]string{p.Seen.StateDir}, p.folders, p.SettingFiles)
	for _, out := range p.outputs() {
		paths = append(paths, out.value)
	}
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			own = append(own, info)
		}
	}
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := stream.Stat(); err == nil {
			own = append(own, info)
		}
	}
	isPart := p.partFinder()
	return func(path string, info fs.FileInfo) bool {
		return isPart(path) || slices.ContainsFunc(own, func(other fs.FileInfo) bool { return os.SameFile(info, other) })
	}
}

// warnOfStrayLists catches --exclude-hosts lists/*.txt, of whose files the shell makes all but the first inputs.
func (p *plan) warnOfStrayLists(warn func(error)) {
	c := &p.Choices
	for _, list := range c.listFiles() {
		isBeside := func(path string) bool {
			return path > list && filepath.Dir(path) == filepath.Dir(list) && format.Ending(path) == format.Ending(list) && source.Peek(path) != nil
		}
		first := slices.IndexFunc(p.Inputs, isBeside)
		if first < 0 || slices.Contains(c.listFiles(), p.Inputs[first]) || source.Peek(list) == nil {
			continue
		}
		stray := p.Inputs[first]
		others := slices.ContainsFunc(p.Inputs, func(path string) bool {
			return filepath.Dir(path) != filepath.Dir(list) || format.Ending(path) != format.Ending(list)
		})
		ofHosts := slices.Contains(c.Include.Hosts, list) || slices.Contains(c.Exclude.Hosts, list)
		holdsNoURL := ofHosts && !bytes.Contains(source.Peek(stray), []byte("/"))
		if others && (!ofHosts || filepath.Dir(list) != ".") || holdsNoURL && (others || filepath.Dir(list) != ".") {
			warn(hint.With(fmt.Errorf("%s is read as an input, though it lies beside the list %s and looks like it", stray, list),
				"a list flag takes one name: for several lists, give their folder, as in %s%c, or a pattern in quotes", filepath.Dir(list), filepath.Separator))
			return
		}
	}
}
