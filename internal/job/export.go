package job

import (
	"context"
	"fmt"

	"github.com/urlsieve/urlsieve/dedup/disk"
	"github.com/urlsieve/urlsieve/internal/crawl"
	"github.com/urlsieve/urlsieve/internal/crawl/catalog"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/output"
)

// An ExportResult says what Export wrote, and what it could not.
type ExportResult struct {
	*Result
	Listed  int64 // rows with a result
	Unknown int64 // rows of the inputs with none
	// Unlisted is a least count of the state's URLs that have no result, since a filter or an earlier
	// release remembered them. It is 0 for a state with --also, where it cannot be told.
	Unlisted int64
}

// Export writes a report from the catalog of a state, which a run may be using. It has a row for
// each row of the inputs or, if there are none, for each URL.
func Export(ctx context.Context, o Options, style crawl.Style, w Watcher) ExportResult {
	o.Seen.DryRun, o.Invalid = true, "keep"
	known, result := catalog.Of(o.Seen.StateDir), ExportResult{Result: &Result{}}
	if result.Unlisted, result.Err = o.adoptState(known); result.Err != nil {
		return result
	}
	c := command{product: report, target: reportTarget(style)}
	c.target.FollowsName = true
	result.Result = carryOut(ctx, o, c, w, func(r *run) error {
		file, err := r.out.create(r.Output, output.Whole)
		if err != nil {
			return err
		}
		style.Format = r.in.plans.main.Format()
		exporter := crawl.NewExporter(known, file, r.in.plans.main.Layout(), style)
		if len(o.Inputs) > 0 {
			err = r.passToReport(exporter, false)
		} else {
			err = exporter.WriteAll(ctx, r.sieve.Keys)
		}
		if result.Listed, result.Unknown = exporter.Listed, exporter.Unknown; err != nil {
			return err
		}
		return r.commit()
	})
	return result
}

// adoptState takes on the key settings of the state, and returns ExportResult.Unlisted. It takes no lock.
func (o *Options) adoptState(known *catalog.Catalog) (unlisted int64, err error) {
	// The seen set comes first: a run adds to the catalog before it.
	info, err := disk.Inspect(o.Seen.StateDir)
	if err != nil {
		return 0, err
	}
	if info.Version == 0 {
		return 0, hint.With(fmt.Errorf("no state is saved in %s", o.Seen.StateDir), "give the folder that fetch had as --state")
	}
	if _, err := o.Keys.agree(info.Label); err != nil {
		return 0, err
	}
	if len(o.Keys.Also) > 0 { // the catalog has one result for each key, but the seen set may have many
		o.Keys.Also = nil
		return 0, nil
	}
	summary, err := known.Summary()
	return max(0, info.Keys-summary.Settled), err
}
