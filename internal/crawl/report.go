package crawl

import (
	"bytes"
	"regexp"

	"github.com/tidwall/gjson"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/output"
)

// A report is an output that grows by whole rows. Its first error sticks, and stops all writing.
type report struct {
	file    *output.File
	pending []byte
	err     error
}

// openReport starts a report with header, which is nil for JSON Lines. If resume is set, a file
// that exists is checked, mended and added to.
func openReport(path string, stdout *output.File, header []byte, resume bool) (_ *report, err error) {
	r := &report{file: stdout}
	if path != "" && path != "-" {
		mode := output.Grow
		if resume {
			mode = output.Append
		}
		if r.file, err = output.Create(path, mode); err != nil {
			return nil, err
		}
	}
	r.file.Begin(reportShape(header))
	if r.err = r.file.Flush(); r.err != nil {
		return nil, r.close()
	}
	return r, nil
}

func reportShape(header []byte) format.Shape {
	if header == nil {
		return format.Shape{EndsRow: gjson.ValidBytes, Begins: func(start []byte) bool {
			first, _, _ := bytes.Cut(start, []byte("\n"))
			// A row so long that its result lies beyond the start is no small file of the user's.
			return bytes.HasPrefix(first, []byte("{")) && (len(first) >= output.HeadSize || gjson.GetBytes(first, resultColumns[0]).Exists())
		}}
	}
	// The time shows that a line ends a row. If more columns follow it, only the line end shows that
	// the last of them is whole.
	const timeColumn = "fetch_time"
	at := bytes.LastIndex(header, []byte(timeColumn))
	delimiter, rest := header[at-1], `\r?\n?$`
	if header[at+len(timeColumn)] == delimiter {
		rest = regexp.QuoteMeta(string(delimiter)) + `.*\n`
	}
	rowEnd := regexp.MustCompile(`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ` + rest)
	return format.Shape{Header: header, Delimiter: delimiter, EndsRow: rowEnd.Match}
}

// add queues one row, given in two parts.
func (r *report) add(input, result []byte) {
	if r.pending = append(append(r.pending, input...), result...); len(r.pending) >= 64<<10 {
		r.flush()
	}
}

func (r *report) flush() {
	rows := r.pending
	r.pending = r.pending[:0]
	if r.err == nil && len(rows) > 0 {
		_, _ = r.file.Write(rows) // Flush returns the error
		r.err = r.file.Flush()
	}
}

// sync makes the rows so far outlast a power cut. A pipe's rows are safe once they are in it.
func (r *report) sync() {
	if r.flush(); r.err == nil {
		r.err = r.file.Sync()
	}
}

func (r *report) close() error {
	if r.flush(); r.err == nil {
		r.err = r.file.Commit(false)
	}
	r.file.Close()
	return r.err
}
