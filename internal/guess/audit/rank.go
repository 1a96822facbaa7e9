package audit

import (
	"bytes"
	"fmt"
	"regexp"
	"sync"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// unsortable matches the dates and numbers whose order as text is not that of their values.
var unsortable = sync.OnceValue(func() *regexp.Regexp {
	const month = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?`
	return regexp.MustCompile(`(?i)^(\d\d?[-./]\d\d?[-./]\d{4}\b|\d\d?/\d\d?/\d\d\b|` + // 31/12/2026
		`((mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(\d\d?[-/ ]` + month + `[-/ ]\d|` + month + ` +\d)|` + // Thu, 31 Dec 2026
		`-?[\d.]+(,[\d.]+)+$)`) // 1,200 and 9,5
})

// checkRanks looks at the cells that --keep compares in the first rows.
func (s *Sink) checkRanks(b *pipeline.Batch) {
	const firstRows = 100
	for i := 0; i < b.Len() && s.rows+int64(i) < firstRows && s.unsorted == nil; i++ {
		if b.Status[i] != pipeline.Unique {
			continue
		}
		if cell := bytes.TrimSpace(b.File.RankBy(nil, b.Raw(i))); unsortable().Match(cell) {
			s.unsorted = hint.With(fmt.Errorf("%s: --keep compares %.40q as text, letter by letter, so the wrong row may win", b.Place(i), cell),
				"write dates as 2026-12-31 and numbers as 1200.5; or if the rows are in order, pass --keep first or last")
		}
	}
}
