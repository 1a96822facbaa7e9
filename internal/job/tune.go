package job

import (
	"cmp"
	"context"
	"io"
	"math"

	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/sys/mem"
	"github.com/urlsieve/urlsieve/internal/tune"
)

// A Tuning is what Tune found.
type Tuning struct {
	tune.Forecast
	Counts Counts
	Budget int64 // bytes that the seen set of a run with Options.Memory may take
}

// Tune predicts the repeats at each capacity, the given ones among them. Its output is what write
// makes of that.
func Tune(ctx context.Context, o Options, capacities []int, w Watcher, write func(io.Writer, Tuning) error) *Result {
	return carryOut(ctx, o, command{product: figures}, w, func(r *run) error {
		file, err := r.out.create(r.Output, output.Whole)
		if err != nil {
			return err
		}
		sample := tune.NewSample()
		if err := r.pass(r.sieve.Config, sampleSink{sample}); err != nil {
			return err
		}
		found := Tuning{Counts: r.pipeline.Counts(), Budget: cmp.Or(r.Seen.Memory, mem.Limit()/2, math.MaxInt64)}
		if found.Forecast, err = sample.Forecast(ctx, capacities, found.Budget); err != nil {
			return err
		}
		if err := write(file, found); err != nil {
			return err
		}
		return r.commit()
	})
}

type sampleSink struct{ *tune.Sample }

func (s sampleSink) Write(b *pipeline.Batch) error {
	for i, status := range b.Status {
		if status == pipeline.Unique {
			s.Add(b.Key(i))
		}
	}
	return nil
}
