package pipeline

import (
	"slices"

	"github.com/urlsieve/urlsieve/internal/rows"
)

// A Lack tells of the files in which no row has a value for one of File.Also, or for File.RankBy.
type Lack struct {
	Files int
	First string // the name of the first
	Field int    // that it lacks: an index of Also, or the next for RankBy
}

// A lackWatch goes through the batches in order.
type lackWatch struct {
	earlier Lack
	file    *rows.File
	filled  []bool // for each field, in that file; empty until it has a row that is judged
}

// add takes, for each field, whether a row of the file's next batch has a value. It keeps no slice that
// it is given, and changes none that it has, so a copy of the watch stays valid.
func (l *lackWatch) add(file *rows.File, filled []bool) {
	if len(filled) == 0 {
		return
	}
	if file != l.file {
		l.earlier, l.file, l.filled = l.total(), file, slices.Clone(filled)
	} else if slices.Contains(l.filled, false) {
		l.filled = slices.Clone(l.filled)
		for i := range filled {
			l.filled[i] = l.filled[i] || filled[i]
		}
	}
}

func (l *lackWatch) total() Lack {
	switch field := slices.Index(l.filled, false); {
	case field < 0:
		return l.earlier
	case l.earlier.Files == 0:
		return Lack{Files: 1, First: l.file.Name, Field: field}
	}
	return Lack{Files: l.earlier.Files + 1, First: l.earlier.First, Field: l.earlier.Field}
}

// Lack returns the files so far that have no value for a field.
func (c Counts) Lack() Lack { return c.lacks.total() }

// findFilled follows makeEntries.
func (w *firstPass) findFilled() {
	b := &w.batch
	if w.filled = w.filled[:0]; len(w.prints) == 0 {
		return
	}
	for _, field := range b.File.Also {
		filled := false
		for i := 0; i < b.Len() && !filled; i++ {
			w.cell = field(w.cell[:0], b.Raw(i))
			filled = len(w.cell) > 0
		}
		w.filled = append(w.filled, filled)
	}
	if b.File.RankBy != nil {
		w.filled = append(w.filled, w.ranks.HasValue())
	}
}
