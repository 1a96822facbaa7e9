package audit

import (
	"bytes"
	"slices"

	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// invalidRows are the first rows that had no usable URL, though they had something in its place.
type invalidRows struct {
	lines [][]byte
	cures []string // for each of them, or ""
}

func (v *invalidRows) collect(layout *rows.Layout, b *pipeline.Batch) {
	const mostRows, longestLine = 100, 2048
	for i := 0; len(v.lines) < mostRows; i++ {
		skipped := slices.Index(b.Status[i:], pipeline.Invalid)
		if skipped < 0 {
			return
		}
		i += skipped
		if raw, url, fault := b.Raw(i), b.URL(i), b.Fault(i); fault != 0 || len(bytes.TrimSpace(url)) > 0 {
			v.lines = append(v.lines, slices.Clone(raw[:min(len(raw), longestLine)]))
			v.cures = append(v.cures, guess.AdviseOnRow(layout, raw, url, fault))
		}
	}
}

// commonCure returns the cure of at least half the rows, or "".
func (v *invalidRows) commonCure() string {
	counts := map[string]int{}
	for _, cure := range v.cures {
		if counts[cure]++; cure != "" && 2*counts[cure] >= len(v.cures) {
			return cure
		}
	}
	return ""
}
