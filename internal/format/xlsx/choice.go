package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// A survey is what a first reading of a sheet found.
type survey struct {
	width int // the last column that is not empty
	urls  int // cells that hold one with its scheme, and hyperlinks
	hosts int // other cells that have a key, such as example.com
}

// surveySheet also loads the sheet's links.
func (w *workbook) surveySheet(s *sheet) error {
	cells, err := w.openCells(s)
	if err != nil {
		return err
	}
	if err := w.links.readTargets(w.parts, s); err != nil {
		return err
	}
	s.survey, cells.onLink = survey{}, w.links.add
	for key := []byte(nil); ; {
		if err := cells.next(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		switch s.width = max(s.width, int(cells.column)); {
		case bytes.Contains(cells.text, []byte("://")):
			s.urls++
		case cells.isString && bytes.IndexByte(cells.text, '.') > 0:
			if key, err = rows.Judge().AppendKey(key[:0], cells.text); err == nil {
				s.hosts++
			}
		}
	}
	s.urls = max(s.urls, len(w.links.all))
	w.links.finish()
	return nil
}

// choose takes the sheets that are named, or else the first with URLs. It then warns of the others.
func (w *workbook) choose(isNamed func(string) bool) error {
	for _, s := range w.sheets {
		if isNamed(s.name) {
			w.chosen = append(w.chosen, s)
		}
	}
	if len(w.chosen) > 0 || len(w.sheets) == 0 {
		return nil
	}
	// The first is the likeliest to be chosen, and its links are then still loaded.
	for _, s := range slices.Backward(w.sheets) {
		if err := w.surveySheet(s); err != nil {
			return err
		}
	}
	best := slices.MaxFunc(w.sheets, func(a, b *sheet) int { return a.promise() - b.promise() })
	w.chosen = []*sheet{best}
	others := slices.DeleteFunc(slices.Clone(w.sheets), func(s *sheet) bool { return s == best || s.urls == 0 && s.hosts <= best.urls })
	if len(others) == 0 {
		return nil
	}
	slices.SortStableFunc(others, func(a, b *sheet) int { return b.urls + b.hosts - a.urls - a.hosts })
	const mostNamed = 10
	var names []string
	for _, s := range others[:min(len(others), mostNamed)] {
		names = append(names, fmt.Sprintf("%q", s.name))
	}
	if len(others) > mostNamed {
		names = append(names, fmt.Sprintf("and %d more", len(others)-mostNamed))
	}
	w.leftOut = hint.With(fmt.Errorf("only the sheet %q is read, but there are URLs in %s too", best.name, strings.Join(names, ", ")),
		"choose one or more sheets, as in --member '%s'", strings.ReplaceAll(others[0].name, "'", `'\''`))
	return nil
}

// promise ranks a sheet by what it holds, and then a visible one above one that is hidden.
func (s *sheet) promise() (rank int) {
	for _, holds := range [...]bool{s.urls > 0, s.urls+s.hosts > 0, s.width > 0, !s.hidden} {
		if rank *= 2; holds {
			rank++
		}
	}
	return rank
}
