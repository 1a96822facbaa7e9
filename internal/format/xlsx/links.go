package xlsx

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/urlsieve/urlsieve/internal/format/xml"
	"github.com/urlsieve/urlsieve/normalize"
)

// isLink reports whether a target is on a network, and so no file, address of mail or other cell.
func isLink(target []byte) bool {
	scheme, _, found := bytes.Cut(target[:min(len(target), len("https://"))], []byte("://"))
	return found && len(scheme) > 1 && !bytes.EqualFold(scheme, []byte("file"))
}

// isWholeURL reports whether a cell needs no hyperlink. A host alone, or a URL that is cut short, is
// often the label of many different links.
func isWholeURL(text []byte) bool {
	text = normalize.Trim(text)
	return isLink(text) && !bytes.HasSuffix(text, []byte("...")) && !bytes.Contains(text, []byte("…"))
}

// linkInFormula returns the target of HYPERLINK("target", label), which it unquotes in place, or nil.
func linkInFormula(formula []byte) []byte {
	name, rest, _ := bytes.Cut(formula, []byte("("))
	rest, quoted := bytes.CutPrefix(bytes.TrimSpace(rest), []byte(`"`))
	if !quoted || !bytes.EqualFold(bytes.TrimLeft(name, "= "), []byte("HYPERLINK")) {
		return nil
	}
	for target := rest[:0]; ; rest = rest[1:] {
		piece, after, _ := bytes.Cut(rest, []byte(`"`))
		target, rest = append(target, piece...), after
		if next := bytes.TrimSpace(rest); len(next) > 0 && (next[0] == ',' || next[0] == ')') {
			return target
		} else if len(rest) == 0 || rest[0] != '"' {
			return nil // the target is put together from other cells
		}
		target = append(target, '"')
	}
}

// A link is that of the cells in one column, from a place down to lastRow.
type link struct {
	place
	lastRow int32
	target  int32 // on the shelf
}

type targetID struct {
	hash   uint64
	target int32
}

// links are the hyperlinks of one sheet. A sheet lists them after its cells, and their targets apart.
type links struct {
	sheet   *sheet
	targets shelf
	ids     []targetID // in order, while the sheet is surveyed
	all     []link     // that are still to come, in order of their rows
	reached []link     // by column
	text    []byte
}

var errManyLinks = pastLimit("more than %d hyperlinks in one sheet", maxLinks)

func (l *links) readTargets(p *parts, s *sheet) error {
	l.targets.reset()
	l.sheet, l.ids, l.all = s, nil, nil
	err := p.eachRelation(s.part, func(r relation) error {
		if r.kind != "hyperlink" || !isLink(r.target) {
			return nil
		} else if len(l.ids) == maxLinks {
			return errManyLinks
		}
		l.ids = append(l.ids, targetID{xxh3.HashString(r.id), int32(l.targets.count)})
		return l.targets.add(r.target)
	})
	slices.SortFunc(l.ids, func(a, b targetID) int { return cmp.Compare(a.hash, b.hash) })
	l.all = make([]link, 0, len(l.ids))
	return err
}

// add takes the hyperlink that s is at the start of, once the width of the sheet is known.
func (l *links) add(s *xml.Scanner) (err error) {
	at, found := slices.BinarySearchFunc(l.ids, xxh3.HashString(attribute(s, "id")), func(id targetID, hash uint64) int { return cmp.Compare(id.hash, hash) })
	from, to, _ := bytes.Cut(s.AppendAttribute(nil, "ref"), []byte(":"))
	first, ok := parsePlace(from)
	if !found || !ok || int(first.column) > l.sheet.width {
		return nil
	}
	last, isRange := parsePlace(to)
	if !isRange {
		last = first
	}
	target := l.ids[at].target
	if fragment := s.AppendAttribute(nil, "location"); len(fragment) > 0 {
		if l.text, err = l.targets.appendString(l.text[:0], int(target)); err != nil {
			return err
		}
		target = int32(l.targets.count)
		err = l.targets.add(append(append(l.text, '#'), fragment...))
	}
	for p := first; p.column <= max(first.column, min(last.column, int32(l.sheet.width))); p.column++ {
		if len(l.all) == maxLinks {
			return errManyLinks
		}
		l.all = append(l.all, link{p, max(first.row, last.row), target})
	}
	return err
}

// finish follows the last add.
func (l *links) finish() {
	slices.SortStableFunc(l.all, func(a, b link) int { return cmp.Compare(a.row, b.row) })
	l.ids, l.reached = nil, make([]link, l.sheet.width+1)
}

// targetAt returns that of a cell, or nil. It is asked in order of rows.
func (l *links) targetAt(p place) (_ []byte, err error) {
	for ; len(l.all) > 0 && l.all[0].row <= p.row; l.all = l.all[1:] {
		l.reached[l.all[0].column] = l.all[0]
	}
	if reached := l.reached[p.column]; reached.lastRow >= p.row {
		l.text, err = l.targets.appendString(l.text[:0], int(reached.target))
		return l.text, err
	}
	return nil, nil
}
