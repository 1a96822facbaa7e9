package rows

// A Decoder makes the rows of a file that is not cut at line ends. It writes them in the Kind of
// its Layout, so that sinks need not know what the file was.
type Decoder interface {
	// Decode adds the next rows to c, until it is Full or sooner, and returns io.EOF at the file's end.
	// Rows that were added before an error still come out. It is not called again after one.
	Decode(c *Chunk) error
	Close()
}

// Add copies a row into a chunk that a Decoder is filling. line counts from 1 in the file, and never
// goes down. If the layout has a Path, url is left nil, and Split finds it in raw, which must be valid.
func (c *Chunk) Add(raw, url []byte, line int64, fault Fault) {
	if len(c.spans) == 0 {
		c.FirstLine = line
	}
	c.Append(raw, url, int(line-c.FirstLine), fault)
}

// Full reports whether a Decoder must stop adding rows.
func (c *Chunk) Full() bool { return len(c.data) >= c.chunkSize || len(c.spans) >= MaxTableRows }

// Swap is Add for a whole Table, whose lines count from firstLine. It leaves an empty one in t.
func (c *Chunk) Swap(t *Table, firstLine int64) { c.Table, *t, c.FirstLine = *t, c.Table, firstLine }

func (c *Chunk) decode(decoder Decoder) error {
	if !c.filledByDecoder || cap(c.data) > 4*c.chunkSize {
		c.data = nil // it is the Reader's, or has grown as long as a long row
	}
	c.Reset()
	c.filledByDecoder = true
	err := decoder.Decode(c)
	if len(c.spans) > 0 {
		c.data = append(c.data, '\n') // so that the chunk is not Done, even if its rows are empty
	}
	return err
}

// finishDecoded is Split for a chunk that a Decoder filled.
func (c *Chunk) finishDecoded() {
	c.unescaped, c.FirstNotUTF8, c.pos = c.unescaped[:0], -1, len(c.data)
	for i := 0; c.layout.Path != "" && i < len(c.spans); i++ {
		if s := &c.spans[i]; s.fault == 0 {
			c.findJSONURL(s)
		}
	}
	c.checkText(0)
}
