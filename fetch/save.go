package fetch

import (
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/urlsieve/urlsieve/fetch/internal/store"
	"github.com/urlsieve/urlsieve/fetch/internal/target"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
	"github.com/urlsieve/urlsieve/fetch/internal/wire"
)

// A finished is a result on its way to the caller.
type finished struct {
	Result
	saved  store.Body // committed, but not yet flushed
	isPage bool       // saved is the page, and not the record of a failure

	// If redirects are merged, by is the task that others may be waiting for, and isShared says whether they take its result.
	by       *task.Task
	isShared bool
}

// openSink returns nil if bodies are not saved.
func openSink(cfg *Config) (store.Sink, error) {
	if cfg.Dir == "" {
		return nil, nil
	}
	sink, err := store.Open(store.Config{Dir: cfg.Dir, Layout: store.Layout(cfg.Layout), PackSize: cfg.PackSize, Durable: cfg.Durable})
	return sink, saveError(err)
}

func (p *Pool) begin(t *task.Task, hop *wire.Hop) (store.Body, error) {
	if p.records() {
		return decodedPage{}, nil
	}
	saved, err := p.sink.Begin(p.pageOf(t, hop.Label))
	return saved, saveError(err)
}

func (p *Pool) adopt(t *task.Task, label task.Label, path string) (store.Body, error) {
	return p.sink.Adopt(p.pageOf(t, label), path)
}

func (p *Pool) pageOf(t *task.Task, label task.Label) store.Page {
	page := store.Page{Key: t.Key, URL: t.KeyURL(), ContentType: label.ContentType}
	if p.cfg.Captions {
		page.Caption = &t.Caption
	}
	return page
}

// resumes reports whether a body may be put together from several responses. If it is not saved, its
// SHA-256 is all that is kept between them.
func (a *attempt) resumes() bool {
	return !a.records() && (a.sink != nil || otherHash(a.task.Checksum) == nil)
}

// commit makes the task's result of its last reply, and commits the body if there is one.
func (p *Pool) commit(t *task.Task, r reply) (finished, error) {
	result := newResult(t, r)
	if r.saved == nil {
		return finished{Result: result, saved: r.record, isPage: r.isInRecord}, nil
	}
	return finished{Result: result, saved: r.saved, isPage: true}, saveError(r.saved.Commit(func(at store.Place) []byte {
		placed := result
		placed.Path, placed.Offset = at.Path, at.Offset
		if p.cfg.Describe != nil {
			return p.cfg.Describe(placed)
		}
		return describe(placed)
	}))
}

// describe stands in for Config.Describe.
func describe(r Result) []byte {
	home, _ := target.Parse(r.URL)
	text, _ := json.Marshal(struct { // strings and numbers always encode
		URL         string `json:"url"`
		FinalURL    string `json:"fetch_final_url"`
		ContentType string `json:"fetch_content_type"`
		SHA256      string `json:"fetch_sha256"`
	}{home.String(), r.FinalURL, r.ContentType, hex.EncodeToString(r.SHA256[:])})
	return text
}

// flush puts a group's bodies in their places, and names those in the results.
func (p *Pool) flush(group []finished) error {
	if p.sink == nil {
		return nil
	}
	bodies := make([]store.Body, 0, len(group))
	for _, f := range group {
		if f.saved != nil {
			bodies = append(bodies, f.saved)
		}
	}
	if err := p.sink.Flush(bodies); err != nil {
		return saveError(err)
	}
	for i, f := range group {
		if !f.isPage {
			continue
		}
		if at := f.saved.Place(); at.Path != f.Path || at.Offset != f.Offset { // a revisit has its copy's place
			group[i].Path, group[i].Offset, group[i].Proof.Stamp = at.Path, at.Offset, p.sink.Stamp(at)
		}
	}
	return nil
}

func (p *Pool) closeSink() error {
	if p.sink == nil {
		return nil
	}
	return saveError(p.sink.Close())
}

func saveError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrSave, err)
}
