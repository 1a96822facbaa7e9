package crawl

import (
	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// jobCells are the cells of a row that go into its job. One is nil if no column was named for it.
type jobCells struct{ caption, checksum rows.Field }

func findJobCells(cfg *Config) (cells jobCells, err error) {
	find := func(name, flag string) (rows.Field, error) {
		if name == "" {
			return nil, nil
		}
		return cfg.Layout.FieldOfFlag(name, flag+" "+name)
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
