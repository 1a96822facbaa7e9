package format

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format/parquet"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
)

// A Target is what the user has said of an output of whole rows.
type Target struct {
	Path   string
	To     rows.Format // or ""
	ToFlag string      // that would give To; "" if the command has none

	IsReport    bool // its writer makes a table or JSON Lines of any rows, by the first file's layout
	FollowsName bool // an ending of JSON Lines is obeyed for any input
	IsAddedTo   bool
}

// A Plan is how the rows of a run go to one output.
type Plan struct {
	Target
	first     *rows.File
	as        *entry
	asRead    bool // the rows of a table or a list stay as they are
	takesAll  bool
	isAnyText bool
	union     *union // nil unless Unite was given a table
}

// NewPlan chooses the format of an output, by the first file that has rows.
func NewPlan(t Target, first *rows.File) (*Plan, error) {
	p := &Plan{Target: t, first: first}
	as, from := t.To, first.Layout.Format
	switch named := ByName(t.Path); {
	case as != "":
	case named == Parquet, named == JSONL && (t.FollowsName || from == JSON || from == Parquet):
		as = named
	case first.Layout.Kind == rows.Fields && t.IsReport:
		as = JSONL
	case first.Layout.Kind == rows.Fields:
		as = from
	default:
		as, p.asRead = CSV, true
	}
	p.as = called(as)
	p.asRead = p.asRead || as == CSV && from == Parquet
	p.takesAll = p.as.isJSON && t.To != "" && !t.IsReport
	if p.as.isClosed && t.IsAddedTo {
		return nil, hint.With(hint.Usagef("--checkpoint cannot add to %s", p.as.title), "leave out --checkpoint, or write JSON Lines, as to a name that ends in .jsonl")
	}
	return p, p.Accept(first)
}

// AnyText returns a plan for a sink that shows the rows of any file as one text each.
func AnyText() *Plan { return &Plan{as: called(CSV), takesAll: true, isAnyText: true} }

// Format returns the format that is written.
func (p *Plan) Format() rows.Format { return p.as.name }

// HoldsRows reports whether rows are not in the output until its end.
func (p *Plan) HoldsRows() bool { return p.as.isBinary != nil }

// NeedsURLs reports whether the rows are written from more than their raw form.
func (p *Plan) NeedsURLs() bool {
	return !p.asRead && p.first.Layout.Kind != rows.Fields || p.takesAll || p.union != nil
}

// Layout returns that of the first file's rows as a sink gets them.
func (p *Plan) Layout() *rows.Layout {
	first := p.asText(p.first.Layout)
	if p.unites(first) {
		return p.union.layout(first)
	}
	return first
}

func (p *Plan) unites(text *rows.Layout) bool { return p.union != nil && text.Kind != rows.Fields }

func (p *Plan) asText(layout *rows.Layout) *rows.Layout {
	if t := parquet.TableOf(layout); t != nil {
		return (&parquet.Printer{AsJSON: p.as.isJSON}).Layout(t)
	}
	return layout
}

// Doubt returns a warning if the ending of the output names another format than it gets, or nil.
func (p *Plan) Doubt() error {
	named, written := called(ByName(p.Path)), p.as
	layout := p.Layout()
	if p.asRead && layout.Delimiter == '\t' {
		written = called(TSV)
	}
	if named.sheets != nil {
		return hint.With(fmt.Errorf("%s is written as %s, since urlsieve writes no workbooks", p.Path, written.title), "give it another ending")
	}
	isList := p.asRead && layout.Kind == rows.Line && !p.IsReport // which is a table of one column
	if p.To != "" || p.ToFlag == "" || layout.Empty || named.write == nil || named == written || isList && !named.isJSON ||
		Ending(p.Path) == Ending(p.first.Name) {
		return nil
	}
	if p.asRead && layout.Kind != rows.Cells && !p.IsReport {
		written = called(layout.Format)
	}
	warning := fmt.Errorf("%s is written as %s, though its name says %s", p.Path, cmp.Or(written.title, "a list"), named.title)
	canBe := named.isJSON || layout.Kind != rows.Fields
	if p.IsReport {
		canBe = named.name == CSV || named.name == JSONL
	}
	if !canBe {
		return hint.With(warning, "give it another ending, or pass %s %s", p.ToFlag, strings.Replace(string(written.name), string(TSV), string(CSV), 1))
	}
	return hint.With(warning, "pass %s %s to convert it", p.ToFlag, named.name)
}

// Accept returns why the rows of a file cannot go to the output.
func (p *Plan) Accept(file *rows.File) error {
	layout, table := file.Layout, parquet.TableOf(file.Layout)
	if layout.Empty {
		return nil
	}
	if table != nil {
		if err := table.CheckRows(p.as.name != Parquet); err != nil {
			return source.NameError(file.Name, err)
		}
	}
	switch text := p.asText(layout); {
	case p.unites(text) && slices.Contains(p.union.placesOf(text, false), -1):
		return hint.With(fmt.Errorf("%s: has gained a column since the run began", file.Name), "run again once nothing writes to it")
	case p.takesAll, p.unites(text) && p.unites(p.asText(p.first.Layout)):
		return nil
	case layout.Kind == rows.Fields && !p.as.isJSON && !p.asRead && !p.IsReport:
		return hint.With(hint.Usagef("%s: JSON has no fixed columns, so it cannot be written as %s", file.Name, p.as.title),
			"pass --to jsonl or --to json, or take the URLs alone with --emit url")
	}
	mine, firsts := difference(p.asText(layout), p.Layout(), p.asRead || p.IsReport)
	if first := parquet.TableOf(p.first.Layout); p.as.name == Parquet && table != nil && first != nil {
		mine, firsts = table.Difference(first)
	} else if p.as.name == Parquet && (table != nil || first != nil) {
		mine, firsts = "the format "+string(layout.Format), "the format "+string(p.first.Layout.Format)
	}
	if mine == firsts {
		return nil
	}
	err := hint.With(fmt.Errorf("%s: has %.300s, where %s has %.300s", file.Name, mine, p.first.Name, firsts),
		"%s", p.cureOfDifference(layout))
	if file.InZip {
		return source.WithMemberCure(err)
	}
	return err
}

func (p *Plan) cureOfDifference(later *rows.Layout) string {
	join := "to join their columns by name, pass --union"
	if (p.asText(later).Kind == rows.Fields) != (p.Layout().Kind == rows.Fields) {
		if join = "to join them, pass --to jsonl"; p.ToFlag != "--to" {
			return "pipe in their URLs alone, from urlsieve --emit url"
		}
	}
	if p.ToFlag != "--to" {
		return join
	}
	return "for one output for each input, write to a folder, as with -o DIR/; " + join
}

// Fits reports whether the rows of a later file can stand as they are under the first one's header.
func Fits(first, later *rows.Layout) bool {
	mine, firsts := difference(later, first, true)
	return mine == firsts
}

// difference describes what keeps the rows of later from standing under the header of first, as each
// has it. Both are "" if nothing does.
func difference(later, first *rows.Layout, asRead bool) (mine, firsts string) {
	each := func(describe func(*rows.Layout) string) (string, string) { return describe(later), describe(first) }
	bothNamed := later.Header != nil && first.Header != nil
	switch {
	case (first.Kind == rows.Fields) != (later.Kind == rows.Fields):
		return each(describe)
	case bothNamed && !slices.EqualFunc(first.Names, later.Names, rows.SameName):
		at := 0
		for at < min(len(first.Names), len(later.Names)) && rows.SameName(first.Names[at], later.Names[at]) {
			at++
		}
		return each(func(l *rows.Layout) string {
			if at == len(l.Names) {
				return fmt.Sprintf("no column %d", at+1)
			}
			return fmt.Sprintf("%.60q as column %d", l.Names[at], at+1)
		})
	case first.Width != later.Width, !bothNamed && (first.Column != later.Column || later.Header != nil && first.Width > 1):
		return each(describe)
	case asRead && first.Separator != later.Separator:
		return each(func(l *rows.Layout) string { return fmt.Sprintf("the delimiter %q", l.Separator) })
	}
	return "", ""
}

func describe(l *rows.Layout) string {
	switch {
	case l.Kind == rows.Fields:
		return "JSON"
	case l.Header != nil:
		return fmt.Sprintf("the header %.200q", rows.TrimLineEnd(l.Header))
	case l.Width == 1:
		return "one URL a line"
	}
	return fmt.Sprintf("no header and %d columns, with URLs in column %d", l.Width, l.Column+1)
}
