package job

import (
	"github.com/urlsieve/urlsieve/internal/choose/facet"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// emit returns the sink for any --emit but row.
func (r *run) emit(file *output.File, pick output.Pick) (sink pipeline.Sink) {
	switch f, isFacet := facet.ByName(r.Emit); {
	case isFacet:
		sink = output.Facets(file, pick, f, !r.sifts)
	case r.Emit == "key":
		sink = output.Keys(file, pick, !r.sifts)
	default:
		sink = output.URLs(file, pick)
	}
	if r.Choices.Count {
		return output.Counted(sink)
	}
	return sink
}

// mainSink returns the sink that --emit and --count ask for. A column may be added to whole rows.
func (r *run) mainSink(file *output.File, pick output.Pick, added ...output.Column) pipeline.Sink {
	switch {
	case r.Emit != "row":
		return r.emit(file, pick)
	case !r.Choices.Count:
		return r.rowSink(file, pick, added...)
	case r.layout.Format == rows.Lines || r.layout.Format == rows.Words:
		return output.CountedLines(file, r.layout, pick)
	}
	return r.rowSink(file, pick, output.CountColumn)
}
