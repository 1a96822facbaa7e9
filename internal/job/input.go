package job

import (
	"context"
	"os"

	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/rows"
)

func (o *Options) openInputs() (*rows.Reader, error) {
	options := o.Input
	options.TempDir = o.Seen.TempDir
	return rows.NewReader(o.Inputs, os.Stdin, options, guess.File)
}

// detectLayout does not let input that is slow to come delay the answer to a signal.
func detectLayout(ctx context.Context, reader *rows.Reader, warn func(error)) (*rows.Layout, error) {
	type detection struct {
		layout *rows.Layout
		err    error
	}
	done := make(chan detection, 1)
	go func() {
		layout, err := reader.Layout()
		done <- detection{layout, err}
	}()
	select {
	case found := <-done:
		if found.err == nil && found.layout.Warning != nil {
			warn(found.layout.Warning)
		}
		return found.layout, found.err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}
