package rows

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
	"github.com/urlsieve/urlsieve/normalize"
)

// A Field finds one column in raw rows. It allocates nothing, and is safe for concurrent use.
type Field func(dst, raw []byte) []byte

// Append appends the column's text, unquoted. A JSON value that is no string is given as written. A
// null, or a row that lacks the column, gives nothing.
func (f Field) Append(dst, raw []byte) []byte { return f(dst, raw) }

// Field returns the column with a name, a number from 1, or a dotted JSON path, or else a ColumnError.
func (l *Layout) Field(name string) (Field, error) {
	number, err := strconv.Atoi(name)
	switch isNumber := err == nil; {
	case l.FindPath != nil:
		path, err := l.FindPath(name)
		if err != nil {
			return nil, err
		}
		return JSONField(path), nil
	case l.FindField != nil:
		return l.FindField(name)
	case l.Empty:
		return func(dst, _ []byte) []byte { return dst }, nil
	case isNumber && number >= 1 && (number <= l.Width || l.Kind == Words):
		return l.CellField(number - 1), nil
	case slices.Contains(l.Names, name):
		return l.CellField(slices.Index(l.Names, name)), nil
	}
	if index := slices.IndexFunc(l.Names, func(other string) bool { return SameName(name, other) }); index >= 0 {
		return l.CellField(index), nil
	}
	if l.Names == nil {
		return nil, NoSuchColumn(name, NumberedNames(l.Width))
	}
	return nil, NoSuchColumn(name, l.Names)
}

// FieldOfFlag is Field for a name that the user gave. flag is the flag with its value.
func (l *Layout) FieldOfFlag(name, flag string) (Field, error) {
	field, err := l.Field(name)
	if isColumnError(err) {
		return nil, hint.With(hint.Usagef("%s: %w", flag, err), "give a column's name, its number from 1, or a dotted JSON path")
	}
	return field, err
}

// CellField returns the cell or word with the given index.
func (l *Layout) CellField(index int) Field {
	if l.Kind == Words {
		return func(dst, raw []byte) []byte {
			start, end, _ := lex.LocateWord(TrimLineEnd(raw), index)
			return lex.AppendWord(dst, raw[start:end])
		}
	}
	syntax := l.Syntax()
	return func(dst, raw []byte) []byte {
		cell, _, _, _ := syntax.Locate(TrimLineEnd(raw), index)
		return cell.AppendText(dst)
	}
}

// JSONField returns the value at a path, as NewJSONPath takes it.
func JSONField(path string) Field {
	p := NewJSONPath(path)
	return func(dst, raw []byte) []byte { return p.Locate(raw).AppendText(dst, raw) }
}

// A ColumnError means that a column is not where the options say, or cannot be told.
type ColumnError struct{ Problem string }

func (e *ColumnError) Error() string { return e.Problem }

// ChooseColumn is the cure of a ColumnError, where no better one is known.
const ChooseColumn = "choose one with --column NAME or --column NUMBER"

// NewColumnError returns a ColumnError that ends with a list of columns, each already quoted.
func NewColumnError(problem string, columns []string) error {
	const most = 30
	if len(columns) > most {
		columns = append(columns[:most:most], fmt.Sprintf("and %d more", len(columns)-most))
	}
	if len(columns) > 0 {
		problem += " " + strings.Join(columns, ", ")
	}
	return hint.With(&ColumnError{problem}, ChooseColumn)
}

// NoSuchColumn is the ColumnError for a name that is not among names.
func NoSuchColumn(name string, names []string) error {
	return NewColumnError(fmt.Sprintf("there is no column %q; the columns are", name), QuoteNames(names))
}

// QuoteNames makes the names of columns fit for a message.
func QuoteNames(names []string) []string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = fmt.Sprintf("%.60q", name)
	}
	return quoted
}

// NumberedNames names the columns of a table that has no header.
func NumberedNames(width int) []string {
	names := make([]string, width)
	for i := range names {
		names[i] = strconv.Itoa(i + 1)
	}
	return names
}

// SameName compares column names, case and spaces aside.
func SameName(a, b string) bool { return a == b || FoldName(a) == FoldName(b) }

// FoldName returns what names that are the same have in common.
func FoldName(name string) string {
	return strings.ToLower(strings.ToUpper(strings.Join(strings.Fields(string(normalize.Trim([]byte(name)))), "")))
}

// Judge makes keys with the default rules, whatever the run's own are, so that input is read the same
// under all of them.
var Judge = sync.OnceValue(func() *normalize.Normalizer {
	judge, err := normalize.New(normalize.Options{})
	if err != nil {
		panic(err) // the options are constant
	}
	return judge
})

// IsURL reports whether value has a key.
func IsURL(value []byte) bool {
	_, err := Judge().AppendKey(nil, value)
	return err == nil
}
