package parquet

import (
	"cmp"
	"errors"
	"io"
	"iter"
	"sync"

	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
)

const (
	// runsAhead is how many runs wait for the pipeline, which then need not stop while a page is
	// decompressed.
	runsAhead = 12
	runMemory = 2 * rows.DefaultChunkSize
	// rowOverhead is what a rows.Table keeps for a row beside its bytes.
	rowOverhead = 24
)

var errClosed = errors.New("the decoder was closed")

// A run is the rows of one chunk.
type run struct {
	rows.Table
	first, last int64 // rows of the file, counted from 0
	size        int
	err         error // that follows them
}

// A decoder reads the URLs of one file, ahead of the pipeline.
//
// A row's raw form is empty unless more than its URL is needed. It is then CSV: the URL as it was
// written, and the other carried columns.
type decoder struct {
	table     *Table
	file      *file
	leaves    []*node
	input     *source.Input
	chunkSize int
	counted   int64 // bytes of progress

	filled, free chan *run
	closed       chan struct{}
	reading      sync.WaitGroup

	// These belong to the goroutine that reads.
	walker              walker
	row                 int64
	run                 *run
	cells, raw, scratch []byte
}

func (d *decoder) Decode(c *rows.Chunk) error {
	if d.filled == nil {
		d.leaves = d.table.carried
		d.filled, d.free, d.closed = make(chan *run, runsAhead), make(chan *run, runsAhead), make(chan struct{})
		for range runsAhead - 1 {
			d.free <- &run{}
		}
		d.reading.Go(d.readAll)
	}
	r := <-d.filled
	c.Swap(&r.Table, r.first+1)
	done, err := d.file.data.Size(), r.err
	if err == nil {
		done = int64(float64(done) * float64(r.last) / float64(d.file.rows))
	}
	d.input.Advance(done - d.counted)
	d.counted = done
	d.free <- r
	return err
}

func (d *decoder) Close() {
	if d.closed != nil {
		close(d.closed)
		d.reading.Wait()
	}
	d.table.release(d.file)
}

func (d *decoder) readAll() {
	d.run = &run{}
	d.walker.start(d.file, d.leaves)
	read := d.readPlain
	if d.table.hasPieces() || len(d.leaves) > 1 {
		read = d.readRow
	}
	var err error
	for d.row < d.file.rows && err == nil {
		if err = d.walker.seek(d.row); err == nil {
			err = read()
		}
	}
	d.walker.close()
	switch {
	case errors.Is(err, errClosed):
		return
	case err != nil:
		d.run.err = rows.AtLine(d.row+1, err)
	default:
		d.run.err = cmp.Or(d.file.checkUnchanged(), io.EOF)
	}
	d.filled <- d.run
}

// readPlain reads rows that are one URL and nothing else. It stops where the chunk does.
func (d *decoder) readPlain() error {
	for urls := &d.walker.cursors[0]; !urls.Ended; urls.Next() {
		fault := rows.Fault(0)
		if urls.Def < d.leaves[0].MaxDef {
			fault = rows.Null
		}
		if err := d.add(nil, urls.Value, fault); err != nil {
			return err
		}
		d.row++
	}
	d.walker.row = d.row
	return nil
}

// readRow reads a row with its other cells, and adds it once for each of its URLs.
func (d *decoder) readRow() error {
	d.readCells()
	urls, found := &d.walker.cursors[0], false
	for more := true; more; more = urls.Rep != 0 {
		for url := range d.pieces(urls.Value) {
			found = true
			if err := d.addWithCells(url); err != nil {
				return err
			}
		}
		urls.Next()
	}
	err := d.walker.endRow()
	if err == nil && !found {
		err = d.addWithCells(nil)
	}
	if err == nil {
		d.row++
	}
	return err
}

// pieces yields the URLs in a value.
func (d *decoder) pieces(value []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		if d.table.split != "" {
			rows.Pieces(value, d.table.split)(yield)
		} else if len(value) > 0 {
			yield(value)
		}
	}
}

func (d *decoder) readCells() {
	d.cells = d.cells[:0]
	for i, leaf := range d.leaves[1:] {
		cursor := &d.walker.cursors[1+i]
		if d.cells = append(d.cells, ','); cursor.Def == leaf.MaxDef {
			d.scratch = leaf.appendText(d.scratch[:0], cursor.Value)
			d.cells = appendCell(d.cells, d.scratch)
		}
		cursor.Next()
	}
}

func (d *decoder) addWithCells(url []byte) error {
	d.raw = append(append(appendCell(d.raw[:0], url), d.cells...), '\n')
	return d.add(d.raw, url, 0)
}

func (d *decoder) add(raw, url []byte, fault rows.Fault) error {
	if max(len(raw), len(url)) > d.table.maxRow {
		return rows.LongRowError(d.table.maxRow)
	}
	r := d.run
	if r.last = d.row; r.Len() == 0 {
		r.first = r.last
	}
	r.Append(raw, url, int(r.last-r.first), fault)
	if r.size += len(raw) + len(url) + rowOverhead; r.size < d.chunkSize && r.Len() < rows.MaxTableRows {
		return nil
	}
	return d.send()
}

// send hands on the run and takes a free one. After a long row it waits until none is queued, so
// that long rows do not add up.
func (d *decoder) send() error {
	wanted := 1
	if d.run.size > runMemory {
		wanted = runsAhead
	}
	d.filled <- d.run
	taken := make([]*run, 0, runsAhead)
	for range wanted {
		select {
		case r := <-d.free:
			taken = append(taken, r)
		case <-d.closed:
			return errClosed
		}
	}
	for _, r := range taken[1:] {
		d.free <- r
	}
	d.run, taken[0].size = taken[0], 0
	return nil
}
