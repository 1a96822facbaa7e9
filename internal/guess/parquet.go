package guess

import (
	"errors"

	"github.com/urlsieve/urlsieve/internal/format/parquet"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

func (s *sample) detectParquet() (rows.Reading, error) {
	switch format := s.Options.Format; {
	case !s.Input.IsParquet:
		return rows.Reading{}, hint.With(errors.New("is not a Parquet file"), "leave out --format")
	case format != rows.Auto && format != rows.Parquet:
		return rows.Reading{}, hint.With(errors.New("is a Parquet file, not text"), "leave out --format")
	}
	table := s.Options.Columnar
	if table == nil {
		table = parquet.NewTable(parquet.Options{})
	}
	return table.Open(s.Sample, s.chooseByValues)
}
