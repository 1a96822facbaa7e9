package rows

import (
	"bytes"
	"iter"

	"github.com/tidwall/gjson"

	"github.com/urlsieve/urlsieve/internal/link"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
	"github.com/urlsieve/urlsieve/internal/rows/prose"
	"github.com/urlsieve/urlsieve/normalize"
)

// A divider fills a chunk with a row for each URL, where a row of the input may hold several. One row
// can give any number, so it runs as a coroutine that pauses whenever the Table is full.
type divider struct {
	whole Chunk // the rows as they were written
	out   *Chunk

	resume func() (struct{}, bool)
	stop   func()
	pause  func(struct{}) bool
	done   bool
	err    error

	line    int
	url     []byte
	buffers [][]byte // for a row at each depth of arrays, and one for its pieces
}

// start is called once the chunk from toFill is filled.
func (c *Chunk) start() {
	d, out := c.divider, c
	if d == nil {
		return
	}
	d.done, d.err = false, nil
	out.File, out.FirstLine, out.Lines = d.whole.File, d.whole.FirstLine, 0
	out.layout, out.recoded, out.chunkSize = d.whole.layout, d.whole.recoded, d.whole.chunkSize
	if depths := len(out.layout.Arrays) + 1; len(d.buffers) != depths {
		d.buffers = make([][]byte, depths)
	}
	d.resume, d.stop = iter.Pull(d.run)
}

func (d *divider) release() {
	if d.stop != nil {
		d.stop()
		d.stop = nil
	}
	if len(d.whole.data) > 2*d.whole.chunkSize { // they may have grown as long as a long row
		d.url, d.buffers, d.out.Table = nil, nil, Table{}
	}
	d.whole.Release()
}

func (d *divider) split() error {
	out := d.out
	out.Reset()
	_, paused := d.resume()
	d.done, out.Lines, out.FirstNotUTF8 = !paused, d.whole.Lines, -1
	out.checkText(0)
	if paused {
		return nil
	}
	return d.err
}

func (d *divider) run(pause func(struct{}) bool) {
	d.pause = pause
	for whole := &d.whole; !whole.Done() && d.err == nil; {
		d.err = whole.splitRows()
		for i := range whole.Len() {
			if !d.divide(i) {
				return
			}
		}
	}
}

// divide, like the methods below it, returns false if the rest of the rows are not wanted.
func (d *divider) divide(i int) bool {
	raw, fault := d.whole.Raw(i), d.whole.Fault(i)
	d.line = d.whole.Line(i)
	switch {
	case len(d.out.layout.Arrays) > 0 && fault != BadJSON:
		return d.divideArray(raw, 0)
	case fault != 0:
		return d.add(raw, nil, fault)
	}
	return d.divideCell(raw, d.whole.URL(i))
}

func (d *divider) add(raw, url []byte, fault Fault) bool {
	// A chunk that needs several tables holds up the other workers, so there is room for rows to multiply.
	const growth = 4
	if out := d.out; len(out.data) >= growth*out.chunkSize || out.Len() == MaxTableRows {
		if !d.pause(struct{}{}) {
			return false
		}
	}
	d.out.Append(raw, url, d.line, fault)
	return true
}

// divideArray adds raw once for each element of the array at the given depth, with that element alone
// in it.
func (d *divider) divideArray(raw []byte, depth int) bool {
	paths := d.whole.jsonPaths()
	if depth == len(paths.arrays) {
		var fault Fault
		if d.url, fault = appendURL(d.url[:0], raw, paths.locateURL(raw)); fault != 0 {
			return d.add(raw, nil, fault)
		}
		return d.divideCell(raw, d.url)
	}
	array := paths.arrays[depth].Value(raw)
	if !array.IsArray() {
		return d.add(raw, nil, NoField)
	}
	empty, wanted := true, true
	array.ForEach(func(_, element gjson.Result) bool {
		row := append(append(d.buffers[depth][:0], raw[:array.Index+1]...), element.Raw...)
		d.buffers[depth] = append(row, raw[array.Index+len(array.Raw)-1:]...)
		empty, wanted = false, d.divideArray(d.buffers[depth], depth+1)
		return wanted
	})
	if empty {
		return d.add(raw, nil, NoField)
	}
	return wanted
}

// divideCell adds raw once for each URL in text, which its URL cell holds.
func (d *divider) divideCell(raw, text []byte) bool {
	layout := d.out.layout
	isProse := layout.Split == SplitProse
	if layout.Split == "" || !isProse && !bytes.Contains(text, []byte(layout.Split)) {
		return d.add(raw, text, 0)
	}
	start, end := d.whole.locateURL(raw)
	buffer, empty := &d.buffers[len(layout.Arrays)], true
	for url := range Pieces(text, layout.Split) {
		*buffer = append(layout.appendURLCell(append((*buffer)[:0], raw[:start]...), url), raw[end:]...)
		if empty = false; !d.add(*buffer, url, 0) {
			return false
		}
	}
	if isProse {
		text = nil // or words such as index.html would pass for a URL
	}
	return !empty || d.add(raw, text, 0)
}

// locateURL returns where the URL's cell is written in a row that has no fault.
func (c *Chunk) locateURL(raw []byte) (start, end int) {
	switch l := c.layout; l.Kind {
	case Fields:
		value := c.jsonPaths().locateURL(raw)
		return int(value.Start), int(value.End)
	case Words:
		start, end, _ = lex.LocateWord(TrimLineEnd(raw), l.Column)
	default:
		_, start, end, _ = l.Syntax().Locate(TrimLineEnd(raw), l.Column)
	}
	return start, end
}

func (l *Layout) appendURLCell(dst, url []byte) []byte {
	switch {
	case l.Kind == Fields:
		return lex.AppendJSONString(dst, url)
	case l.Syntax().Quoting:
		return lex.AppendCell(dst, url, l.Delimiter)
	}
	return append(dst, url...)
}

// SplitProse is the separator that stands for any text between URLs.
const SplitProse = "urls"

// Pieces yields the URLs between the separators in text, trimmed, and none that is empty. URLs hold
// commas and semicolons of their own, so one of those ends a full URL only before a space or a link.
// Each is valid until the next.
func Pieces(text []byte, separator string) iter.Seq[[]byte] {
	if separator == SplitProse {
		return prose.URLs(text)
	}
	mayBelong := separator == "," || separator == ";"
	return func(yield func([]byte) bool) {
		start, at := 0, 0 // of the piece, and of the part that may go on with it
		full := false     // the piece begins with a scheme
		for part := range bytes.SplitSeq(text, []byte(separator)) {
			if !full || beginsLink(part) {
				if piece := normalize.Trim(text[start:max(start, at-len(separator))]); len(piece) > 0 && !yield(piece) {
					return
				}
				start, full = at, mayBelong && link.SchemeSize(normalize.Trim(part)) > 0
			}
			at += len(part) + len(separator)
		}
		if piece := normalize.Trim(text[start:]); len(piece) > 0 {
			yield(piece)
		}
	}
}

func beginsLink(part []byte) bool {
	if len(part) == 0 || part[0] <= ' ' || part[0] == '/' {
		return true
	}
	if size := link.SchemeSize(part); size > 0 && link.HasTwoSlashes(part[size:]) {
		return true
	}
	return IsURL(part)
}

// toFill returns the chunk that takes the bytes of a file with the given layout: c, or its divider's.
func (c *Chunk) toFill(layout *Layout) *Chunk {
	if layout.divides() != (c.divider != nil) {
		if c.divider, c.Table = nil, (Table{}); layout.divides() {
			c.divider = &divider{out: c}
		}
	}
	if c.divider != nil {
		return &c.divider.whole
	}
	return c
}
