package output

import (
	"strconv"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// ColumnPrefix begins the name of each column that is added to rows.
const ColumnPrefix = "url_"

// Columns are those that the user may add.
var Columns = []format.Column{
	{Name: "url_file", Inert: true, Value: func(dst []byte, b *pipeline.Batch, _ int) []byte {
		return append(dst, strings.ToValidUTF8(b.File.Name, "\ufffd")...)
	}},
	{Name: "url_line", Number: true, Value: func(dst []byte, b *pipeline.Batch, i int) []byte {
		return strconv.AppendInt(dst, b.Line(i), 10)
	}},
	KeyColumn,
	{Name: "url_host", Value: ofKey("host")},
	{Name: "url_domain", Value: ofKey("domain")},
}

// KeyColumn holds each row's key.
var KeyColumn = format.Column{Name: "url_key", Value: ofKey("key")}

// CountColumn holds the number of rows that each row stands for.
var CountColumn = format.Column{Name: "url_count", Number: true, Leads: true, Value: func(dst []byte, b *pipeline.Batch, i int) []byte {
	return strconv.AppendUint(dst, b.Count(i), 10)
}}
