package source

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// A Search turns folders and patterns into the paths of files.
type Search struct {
	Members []string // choose among the files of a folder, as in a zip
	// Skips, if not nil, tells the files and folders that a search must not find.
	Skips func(path string, info fs.FileInfo) bool
}

// Found is the result of a Search.
type Found struct {
	Paths   []string
	Root    string   // the deepest folder that holds all that was named, as an absolute path
	Matched []string // the patterns of Members that chose a file
	Empty   []string // the folders that gave none
}

// Find keeps the order of names. Below each, files come in the byte order of their paths.
func (s Search) Find(names []string) (found Found, err error) {
	choice, err := newMemberChoice(s.Members)
	if err != nil {
		return found, err
	}
	for _, name := range names {
		folder, pattern, isSearch := splitPattern(name)
		if found.Root = commonFolder(found.Root, folder); !isSearch {
			found.Paths = append(found.Paths, name)
			continue
		}
		w := walk{Search: s, choice: choice, root: len(join(folder, "")), paths: found.Paths, linked: map[string]bool{}}
		if info, err := os.Stat(here(folder)); err == nil {
			w.enter(folder, pattern, append(foldersAbove(folder), info))
		}
		own := w.paths[len(found.Paths):]
		switch slices.Sort(own); {
		case len(own) > 0:
		case pattern != nil:
			return found, hint.With(fmt.Errorf("%s: %w, and no file matches it as a pattern", name, fs.ErrNotExist), "* stands for a part of a name, and ** for any folders")
		default:
			found.Empty = append(found.Empty, name)
		}
		found.Paths = w.paths[:len(found.Paths)+len(slices.Compact(own))]
	}
	for i, pattern := range s.Members {
		if choice.matched[i] {
			found.Matched = append(found.Matched, pattern)
		}
	}
	if len(choice.examples) > 0 && !slices.ContainsFunc(found.Paths, holdsMembers) && !slices.Contains(names, "-") {
		return found, choice.checkAllMatched()
	}
	return found, nil
}

// splitPattern returns the folder that holds all that name stands for, and the steps of its pattern from there.
func splitPattern(name string) (folder string, pattern []string, isSearch bool) {
	info, err := os.Stat(name)
	star := strings.IndexByte(name, '*')
	switch {
	case name != "-" && err == nil && info.IsDir():
		return name, nil, true
	case err == nil || star < 0 || strings.Contains(name, "://"):
		return filepath.Dir(name), nil, false
	}
	folder, _ = filepath.Split(name[:star])
	pattern = strings.FieldsFunc(filepath.ToSlash(name[len(folder):]), func(r rune) bool { return r == '/' })
	pattern = slices.CompactFunc(pattern, func(a, b string) bool { return a == anyFolders && b == anyFolders })
	if pattern[len(pattern)-1] == anyFolders {
		pattern = append(pattern, "*")
	}
	return folder, pattern, true
}

const anyFolders = "**"

func here(folder string) string { return cmp.Or(folder, ".") }

// join leaves ".." to the system, which follows links first.
func join(folder, name string) string {
	if folder == "" || os.IsPathSeparator(folder[len(folder)-1]) {
		return folder + name
	}
	return folder + string(filepath.Separator) + name
}

func commonFolder(common, folder string) string {
	folder, _ = filepath.Abs(folder)
	for common = cmp.Or(common, folder); common != filepath.Dir(common); common = filepath.Dir(common) {
		if strings.HasPrefix(join(folder, ""), join(common, "")) {
			break
		}
	}
	return common
}

// foldersAbove returns those that hold folder. A link to one of them would be a loop.
func foldersAbove(folder string) (above []fs.FileInfo) {
	path, _ := filepath.Abs(folder)
	for path, _ = filepath.EvalSymlinks(path); path != filepath.Dir(path); {
		path = filepath.Dir(path)
		if info, err := os.Stat(path); err == nil {
			above = append(above, info)
		}
	}
	return above
}

// A walk gathers the files of one folder or pattern. What cannot be looked into is gathered too, so that
// reading reports it.
type walk struct {
	Search
	choice *memberChoice
	root   int // the length of the folder in each path
	paths  []string
	linked map[string]bool // the folders that a link has led to, so that links among them do not multiply
}

func (w *walk) enter(folder string, pattern []string, above []fs.FileInfo) {
	names, err := namesIn(here(folder))
	if err != nil {
		w.paths = append(w.paths, here(folder))
	}
	for _, name := range names {
		rest := pattern
		if len(pattern) > 0 && pattern[0] == anyFolders {
			if rest = pattern[1:]; !isLeftOut(name) {
				w.visit(join(folder, name), pattern, above)
			}
		}
		if len(rest) == 0 && !isLeftOut(name) {
			w.visit(join(folder, name), nil, above)
		} else if len(rest) > 0 && (!isLeftOut(name) || isLeftOut(rest[0])) && matches(rest[0], name) {
			w.visit(join(folder, name), rest[1:], above)
		}
	}
}

// isLeftOut knows hidden files, and the marks that jobs leave beside their data, such as _SUCCESS.
func isLeftOut(name string) bool { return name[0] == '.' || name[0] == '_' }

func namesIn(folder string) ([]string, error) {
	dir, err := os.Open(folder)
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	names, err := dir.Readdirnames(0)
	slices.Sort(names)
	return names, err
}

func (w *walk) visit(path string, pattern []string, above []fs.FileInfo) {
	info, err := os.Stat(path)
	switch {
	case err == nil && w.Skips != nil && w.Skips(path, info):
	case err == nil && info.IsDir():
		if !slices.ContainsFunc(above, func(other fs.FileInfo) bool { return os.SameFile(info, other) }) && w.isFirstLink(path, pattern) {
			w.enter(path, pattern, append(above, info))
		}
	case len(pattern) > 0, err == nil && !info.Mode().IsRegular(), errors.Is(err, syscall.ELOOP):
	case len(w.Members) == 0 || strings.EqualFold(filepath.Ext(path), ".zip") || w.choice.takes(filepath.ToSlash(path[w.root:])):
		if path == "-" {
			path = join(".", path)
		}
		w.paths = append(w.paths, path)
	}
}

// isFirstLink is false for a link to a folder that another link has led to.
func (w *walk) isFirstLink(path string, pattern []string) bool {
	if !isLink(path) {
		return true
	}
	target, _ := filepath.EvalSymlinks(path)
	key := fmt.Sprint(len(pattern), target)
	defer func() { w.linked[key] = true }()
	return !w.linked[key]
}

// holdsMembers tells the files in which --member goes on choosing.
func holdsMembers(path string) bool {
	return slices.Contains([]string{".zip", ".xlsx", ".xlsm"}, strings.ToLower(filepath.Ext(path)))
}
