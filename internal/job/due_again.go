package job

import (
	"errors"
	"fmt"
	"strings"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/crawl"
	"github.com/urlsieve/urlsieve/internal/crawl/catalog"
	"github.com/urlsieve/urlsieve/internal/seen"
)

// makeDueAgain makes those URLs due again that settled on restrictions which this run has outgrown: under
// --no-save, say, if it saves. They leave the seen set before their restrictions leave the catalog, so a
// kill in between only repeats the work.
func (r *run) makeDueAgain(known *catalog.Catalog, cfg *fetch.Config) error {
	restrictions, err := outgrown(known, cfg)
	if err != nil || len(restrictions) == 0 {
		return err
	}
	set := r.sieve.Seen
	r.sieve.Seen = nil
	// A killed first run may have saved no state, and only a saved one can be edited.
	if err := errors.Join(set.Commit(), set.Close()); err != nil {
		return err
	}
	count, err := r.forgetOn(known, restrictions)
	if err != nil {
		return err
	}
	if count > 0 {
		r.Warn(fmt.Errorf("due again: %s", describeDueAgain(count, restrictions)))
	}
	if err := known.DropRestrictions(restrictions); err != nil {
		return err
	}
	return r.sieve.openSeen(r.ctx, r.plan)
}

func (r *run) forgetOn(known *catalog.Catalog, restrictions []catalog.Restrictions) (count int64, err error) {
	editor, err := seen.Edit(r.ctx, r.Seen)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, editor.Close()) }()
	f := &forgetter{ctx: r.ctx, editor: editor}
	err = known.ScanRestricted(r.ctx, restrictions, func(due dedup.Fingerprint) error {
		if f.pending = append(f.pending, due); len(f.pending) < forgetAtOnce {
			return nil
		}
		return f.flush()
	})
	if err == nil {
		err = f.flush()
	}
	return f.Forgotten, err
}

// foretellDueAgain warns a dry run of what makeDueAgain would do.
func (r *run) foretellDueAgain(cfg *fetch.Config) error {
	if r.Seen.StateDir == "" {
		return nil
	}
	known := catalog.Of(r.Seen.StateDir)
	restrictions, err := outgrown(known, cfg)
	if err != nil || len(restrictions) == 0 {
		return err
	}
	var count int64
	err = known.ScanRestricted(r.ctx, restrictions, func(dedup.Fingerprint) error {
		count++
		return nil
	})
	if err == nil && count > 0 {
		r.Warn(fmt.Errorf("not listed, but due again in a real run: %s", describeDueAgain(count, restrictions)))
	}
	return err
}

func outgrown(known *catalog.Catalog, cfg *fetch.Config) ([]catalog.Restrictions, error) {
	summary, err := known.Summary()
	return crawl.Outgrown(summary.Restrictions, cfg), err
}

func describeDueAgain(count int64, restrictions []catalog.Restrictions) string {
	var flags []string
	for _, t := range restrictions {
		flags = append(flags, crawl.FlagsOf(t))
	}
	urls := "1 URL"
	if count > 1 {
		urls = fmt.Sprint(count, " URLs")
	}
	return urls + " that an earlier run did not save because of " + strings.Join(flags, " or ")
}
