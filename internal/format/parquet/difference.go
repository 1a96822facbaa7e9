package parquet

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A TypeError says that a column of one file cannot share a column with that of an earlier one.
type TypeError struct {
	Column        string
	Type, Earlier string
	EarlierFile   string
}

func (e *TypeError) Error() string {
	return fmt.Sprintf("has %.200q as %s, where %s has it as %s", e.Column, e.Type, e.EarlierFile, e.Earlier)
}

// Difference describes the first thing that keeps the rows of t from standing as they are in the columns of
// first, as each has it. Both are "" if there is none.
func (t *Table) Difference(first *Table) (mine, firsts string) {
	if t == first || t.file.rows == 0 {
		return "", ""
	}
	own, others := t.describe().root, first.describe().root
	for i := range max(len(own.children), len(others.children)) {
		if mine, firsts = own.nameOfColumn(i), others.nameOfColumn(i); mine != firsts {
			return mine, firsts
		}
	}
	for i, f := range own.children {
		if err := misfit(others.children[i], f, f.name); err != nil {
			return fmt.Sprintf("%.100q as %s", err.Column, err.Type), "it as " + err.Earlier
		}
	}
	return "", ""
}

func (f *field) nameOfColumn(i int) string {
	if i >= len(f.children) {
		return fmt.Sprintf("no column %d", i+1)
	}
	return fmt.Sprintf("%q as column %d", f.children[i].name, i+1)
}

// misfit returns why the values of later cannot be copied into earlier as they are, or nil.
func misfit(earlier, later *field, path string) *TypeError {
	with := func(mine, others string) *TypeError { return clash(earlier, later, path, mine, others) }
	switch {
	case later.kind == null && earlier.nullable:
		return nil
	case !earlier.holds(later.dataType):
		return with("", "")
	case earlier.nullable != later.nullable:
		nulls := map[bool]string{true: "nulls allowed", false: "no nulls allowed"}
		return with(nulls[later.nullable], nulls[earlier.nullable])
	case !earlier.repeats() && !slices.EqualFunc(earlier.children, later.children, func(a, b *field) bool { return a.name == b.name }):
		mine, others := apart(later.childNames(), earlier.childNames())
		return with("the fields "+mine, "the fields "+others)
	case !slices.Equal(earlier.categories, later.categories):
		return categoryClash(earlier, later, path)
	case later.pandas.masked && !earlier.pandas.masked && earlier.pandas.entry != "":
		return with("the pandas dtype "+later.maskedName(), "a pandas dtype that has no missing values")
	}
	err := notesClash(earlier, later, path)
	for i := 0; err == nil && i < len(later.children); i++ {
		err = misfit(earlier.children[i], later.children[i], earlier.pathOf(earlier.children[i], path))
	}
	return err
}

// notesClash returns what the metadata says of two fields that cannot both be true, or nil.
func notesClash(earlier, later *field, path string) *TypeError {
	if mine, others := apart(later.feature.special, earlier.feature.special); mine != others {
		named := func(special string) string { return "the Hugging Face feature " + printable(cmp.Or(special, "Value")) }
		return clash(earlier, later, path, named(mine), named(others))
	}
	if mine, others := later.arrow.clash(&earlier.arrow); mine != others {
		return clash(earlier, later, path, mine, others)
	}
	return nil
}

func categoryClash(earlier, later *field, path string) *TypeError {
	mine, others := apart(fmt.Sprintf("%q", later.categories), fmt.Sprintf("%q", earlier.categories))
	return clash(earlier, later, path, "the categories "+mine, "the categories "+others)
}

// clash names both types, each with a detail if one is given.
func clash(earlier, later *field, path, mine, others string) *TypeError {
	err := &TypeError{Column: path, Type: later.String(), Earlier: earlier.String(), EarlierFile: earlier.origin}
	if mine == "" && err.Type == err.Earlier {
		mine, others = fmt.Sprintf("values stored as %s(%d)", later.physical, later.size), fmt.Sprintf("values stored as %s(%d)", earlier.physical, earlier.size)
		if later.opaque != earlier.opaque {
			mine, others = apart(strconv.Quote(later.opaque), strconv.Quote(earlier.opaque))
		}
	}
	if mine != "" {
		err.Type, err.Earlier = err.Type+" with "+mine, err.Earlier+" with "+others
	}
	return err
}

func (f *field) childNames() string {
	var names []string
	for _, child := range f.children {
		names = append(names, strconv.Quote(child.name))
	}
	return strings.Join(names, ", ")
}

// apart shortens two long texts to the part around their first difference.
func apart(a, b string) (string, string) {
	const before, most = 40, 100
	same := 0
	for same < min(len(a), len(b)) && a[same] == b[same] {
		same++
	}
	cut := func(text string) string {
		if same > 2*before {
			text = "..." + text[same-before:]
		}
		if len(text) > most {
			text = text[:most] + "..."
		}
		return text
	}
	return cut(a), cut(b)
}

// printable keeps a file's text from steering a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if strconv.IsPrint(r) {
			return r
		}
		return '?'
	}, text)
}
