package parquet

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format/parquet/arrow"
	"github.com/urlsieve/urlsieve/internal/hint"
)

const unionCure = "give each file an output of its own with -o DIR/, or write JSON Lines"

// A Union is the columns of several tables, matched by name, in the order of their first appearance. The URL
// columns are one, under the first table's name. The zero value has no columns.
type Union struct {
	schema    tableSchema
	hasRows   bool
	hasPieces bool
}

// Add takes in the columns of t, and widens types where nothing is lost. Else it returns a TypeError, which does not
// name t's file, and the union stays as it was. A table with no rows counts only if all are so.
func (u *Union) Add(t *Table) error {
	if u.schema.root != nil && t.file.rows == 0 {
		return nil
	}
	later := t.describe()
	if !u.hasRows {
		*u = Union{later, t.file.rows > 0, t.hasPieces()}
		return nil
	}
	s := &u.schema
	renamed, err := later.withURLsAt(s.urlNames)
	if err != nil {
		return err
	}
	root, misfit := merge(s.root, renamed, "")
	if misfit != nil {
		return hint.With(misfit, unionCure)
	}
	if later.hasArrow && !s.hasArrow {
		s.hasArrow, s.arrowMetadata = true, later.arrowMetadata
	}
	s.root, s.changed = root, s.changed || root != s.root
	s.pandas, s.huggingFace = cmp.Or(s.pandas, later.pandas), cmp.Or(s.huggingFace, later.huggingFace)
	return nil
}

// NewWriter returns a writer of the rows of any table that was added, or that has the columns of one.
func (u *Union) NewWriter(out io.Writer, added []Added) *Writer {
	return newWriter(out, u.schema, u.hasPieces, added, true)
}

// withURLsAt returns the root, with the URLs under the name that another table has for them. A field that had that
// name gets a number after it.
func (s *tableSchema) withURLsAt(names []string) (*field, error) {
	last := len(names) - 1
	if slices.Equal(s.urlNames, names) {
		return s.root, nil
	}
	if len(s.urlNames) != len(names) || !slices.Equal(s.urlNames[:last], names[:last]) {
		return nil, columnError(unionCure, "has its URLs in %.200q, which cannot be one column with %.200q", strings.Join(s.urlNames, "."), strings.Join(names, "."))
	}
	return s.root.editing(names[:last], func(parent *field) {
		free := names[last]
		for n := 1; parent.childNamed(free) >= 0; n++ {
			free = fmt.Sprint(names[last], "_", n)
		}
		rename := func(from, to string) {
			if i := parent.childNamed(from); i >= 0 {
				parent.children[i] = parent.children[i].changed()
				parent.children[i].name = to
			}
		}
		rename(names[last], free)
		rename(s.urlNames[last], names[last])
	}), nil
}

func (f *field) childNamed(name string) int {
	return slices.IndexFunc(f.children, func(child *field) bool { return child.name == name })
}

// editing returns a copy of f, in which edit has changed the field that some names lead to.
func (f *field) editing(names []string, edit func(*field)) *field {
	f = f.changed()
	switch {
	case len(names) == 0:
		edit(f)
	case f.repeats():
		f.children[0] = f.children[0].editing(names, edit)
	default:
		i := f.childNamed(names[0])
		f.children[i] = f.children[i].editing(names[1:], edit)
	}
	return f
}

// orNull returns f, or a copy that may be null.
func (f *field) orNull() *field {
	if !f.nullable {
		f = f.changed()
		f.nullable = true
	}
	return f
}

// merge returns a field for the values of both. It is earlier itself if that will do.
func merge(earlier, later *field, path string) (*field, *TypeError) {
	if later.kind == null {
		return earlier.orNull(), nil
	}
	if earlier.kind == null {
		return later.orNull(), nil
	}
	wide, ok := widen(earlier.dataType, later.dataType)
	if !ok {
		return nil, clash(earlier, later, path, "", "")
	}
	if err := notesClash(earlier, later, path); err != nil {
		return nil, err
	}
	f := earlier.changed()
	f.nullable = earlier.nullable || later.nullable
	if wide != earlier.dataType {
		f.dataType, f.declared, f.origin = wide, nil, later.origin
	}
	if !isSubsequence(later.categories, earlier.categories) {
		if f.categories = later.categories; !isSubsequence(earlier.categories, later.categories) {
			return nil, categoryClash(earlier, later, path)
		}
	}
	if err := f.mergeChildren(later, path); err != nil {
		return nil, err
	}
	keepsEarlier, keepsLater := f.sameType(earlier), f.sameType(later)
	if isSealed := f.opaque != "" || f.kind == variant || f.feature.special != ""; isSealed && (!keepsEarlier || !keepsLater) {
		return nil, cmp.Or(misfit(earlier.orNull(), later.orNull(), path), misfit(later.orNull(), earlier.orNull(), path), clash(earlier, later, path, "", ""))
	}
	f.mergeNotes(earlier, later, keepsEarlier, keepsLater)
	if keepsEarlier && f.nullable == earlier.nullable && slices.Equal(f.children, earlier.children) && len(f.categories) == len(earlier.categories) &&
		f.arrow.stated == earlier.arrow.stated && f.pandas == earlier.pandas {
		return earlier, nil
	}
	return f, nil
}

func (f *field) mergeChildren(later *field, path string) (err *TypeError) {
	isTaken := make([]bool, len(later.children))
	for i, partner := range f.partners(later) {
		child := f.children[i]
		if partner < 0 {
			f.children[i] = child.orNull()
			continue
		}
		if f.children[i], err = merge(child, later.children[partner], f.pathOf(child, path)); err != nil {
			return err
		}
		isTaken[partner] = true
	}
	for i, child := range later.children {
		if !isTaken[i] {
			f.children = append(f.children, child.orNull())
		}
	}
	return nil
}

// mergeNotes keeps of the metadata what is true of the values of both.
func (f *field) mergeNotes(earlier, later *field, keepsEarlier, keepsLater bool) {
	if other := later.arrow.stated; f.dataType != earlier.dataType || other.ID != 0 && other != f.arrow.stated {
		f.arrow.stated = arrow.Type{}
	}
	if f.kind != earlier.kind { // it may have been an extension for JSON
		f.arrow.metadata = slices.DeleteFunc(slices.Clone(f.arrow.metadata), func(p arrow.Pair) bool { return p.Key == extensionName || p.Key == extensionDetails })
	}
	if !keepsEarlier {
		f.pandas.entry, f.feature.entry = "", ""
	}
	if later.pandas.masked && !f.pandas.masked {
		if f.pandas = later.pandas; !keepsLater {
			f.pandas.entry = ""
		}
	}
}

func isSubsequence(part, whole []string) bool {
	for _, item := range whole {
		if len(part) > 0 && part[0] == item {
			part = part[1:]
		}
	}
	return len(part) == 0
}
