package crawl

import (
	"errors"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// jobCells are the cells of a row that go into its job. One is nil if no column was named for it.
type jobCells struct{ caption, checksum rows.Field }

func findJobCells(cfg *Config) (cells jobCells, err error) {
	find := func(name, flag string) (rows.Field, error) {
		if name == "" {
			return nil, nil
		}
		field, err := cfg.Layout.Field(name)
		if _, unknown := errors.AsType[*rows.ColumnError](err); unknown {
			return nil, hint.With(hint.Usagef("%s %s: %w", flag, name, err), "give a column's name, its number from 1, or a dotted JSON path")
		}
		return field, err
	}
	if cells.caption, err = find(cfg.Caption, "--caption"); err == nil {
		cells.checksum, err = find(cfg.Verify, "--verify")
	}
	return cells, err
}

func (c jobCells) fill(job *fetch.Job, row []byte) {
	if c.caption != nil {
		job.Caption = string(c.caption(nil, row))
	}
	if c.checksum != nil {
		job.Checksum = string(c.checksum(nil, row))
	}
}
