package guess

import (
	"bytes"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// This file tells a log or prose, which happens to hold a delimiter, from a table.

// withAdvice puts another format before the cure of err, if one would fit the sample.
func (s *sample) withAdvice(err error, g *guess) error {
	var lines [][]byte
	for _, row := range g.rows {
		lines = append(lines, s.data[row.start:row.end])
	}
	if advice := AdviseOnLines(lines, s.Options.Base != nil); advice != "" {
		return hint.With(err, "%s; or else, %s", advice, hint.Of(err))
	}
	return err
}

// cutsProse reports whether most links of a column were cut out of a remark, as from the user agent
// "Mozilla/5.0 (compatible; https://example.com/bot)".
func (g *guess) cutsProse(links []link, column int) bool {
	body := g.body()
	return 2*len(indexesOf(links, func(l link) bool { return body[l.row].isInsideRemark(column) })) > len(links)
}

// cutsCleanly reports whether few rows are cut inside brackets or quotes.
func (g *guess) cutsCleanly() bool {
	return 2*len(indexesOf(g.rows, func(r sampleRow) bool { return r.isInsideRemark(1) })) < len(g.rows)
}

// isInsideRemark reports whether a bracket or quote that opens before the given cell closes in or
// after it.
func (r *sampleRow) isInsideRemark(column int) bool {
	var depth, quotes [2]int // before the cell, and from it on
	for i, c := range r.cells {
		if side := min(1, max(0, i-column+1)); !c.Quoted {
			for _, pair := range []string{"()", "[]", "<>"} {
				depth[side] += bytes.Count(c.Raw, []byte(pair[:1])) - bytes.Count(c.Raw, []byte(pair[1:]))
			}
			quotes[side] += bytes.Count(c.Raw, []byte(`"`))
		}
	}
	return depth[0] > 0 && depth[1] < 0 || quotes[0]%2 == 1 && quotes[1]%2 == 1
}
