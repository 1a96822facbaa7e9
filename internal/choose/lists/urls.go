package lists

import (
	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// URLs matches rows by their keys. It is filled as the sink of a pipeline that has no seen set.
type URLs struct {
	set
	batch []dedup.Fingerprint
}

// NewURLs returns an empty list that may take so many bytes.
func NewURLs(room int64) *URLs { return &URLs{set: newSet(room)} }

// Write adds the keys of a batch.
func (u *URLs) Write(b *pipeline.Batch) error {
	u.batch = u.batch[:0]
	for i, status := range b.Status {
		if status.IsNew() {
			u.batch = append(u.batch, u.seed.Fingerprint(b.Key(i)))
		}
	}
	return u.add(u.batch)
}

// Match implements pipeline.List.
func (u *URLs) Match(b *pipeline.Batch, found []bool) {
	var q query
	for i, status := range b.Status {
		if status.IsNew() {
			u.ask(&q, b.Key(i), i, found)
		}
	}
	u.answer(&q, found)
}
