package rows

import (
	"bytes"
	"unsafe"

	"github.com/tidwall/gjson"

	"github.com/urlsieve/urlsieve/internal/rows/jsonscan"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// Itself is the path of a whole JSON row.
const Itself = jsonscan.Itself

const jsonBlanks = " \t\r\n"

// A JSONPath finds one value in rows. It allocates nothing, and is safe for concurrent use.
type JSONPath struct {
	written string
	paths   *jsonscan.Paths
}

// NewJSONPath takes a path as gjson.Escape and dots make it.
func NewJSONPath(path string) JSONPath { return JSONPath{path, jsonscan.NewPaths(path)} }

// Locate returns where the value is in row, which is read no further than that.
func (p JSONPath) Locate(row []byte) jsonscan.Value {
	line := bytes.TrimPrefix(row, []byte(ByteOrderMark))
	var found [1]jsonscan.Value
	if !p.paths.Find(line, found[:]) {
		found[0] = p.locatePastDamage(line)
	}
	return found[0].Moved(len(row) - len(line))
}

// locatePastDamage is for the numbers that only lex.IsJSON takes, such as -NaN, and for malformed rows.
func (p JSONPath) locatePastDamage(line []byte) jsonscan.Value {
	value := gjson.Get(asString(line), p.written)
	if p.written == Itself {
		value.Index = len(line) - len(bytes.TrimLeft(line, jsonBlanks))
		value.Raw = asString(bytes.Trim(line, jsonBlanks))
	}
	start, end := value.Index, value.Index+len(value.Raw)
	if value.Type == gjson.String && !jsonscan.IsSound(line[start:end]) {
		return jsonscan.Value{}
	}
	return jsonscan.Value{Start: uint32(start), End: uint32(end), Escaped: true}
}

func asString(text []byte) string { return unsafe.String(unsafe.SliceData(text), len(text)) }

// Value is Locate for a value that is to be taken apart. The result has its Index in row, and is valid
// only as long as row is.
func (p JSONPath) Value(row []byte) gjson.Result {
	found := p.Locate(row)
	value := gjson.Parse(asString(found.In(row)))
	value.Index = int(found.Start)
	return value
}

// JSONValue is JSONPath.Value for a path that is seldom used.
func JSONValue(row []byte, path string) gjson.Result { return NewJSONPath(path).Value(row) }

// jsonPaths are those of a file, ready for use.
type jsonPaths struct {
	file   *File
	url    JSONPath
	arrays []JSONPath
	line   *jsonscan.Paths // the URL, and then the cells of File.Locate
	found  []jsonscan.Value
}

var wholeRow = NewJSONPath(Itself)

func (c *Chunk) jsonPaths() *jsonPaths {
	if c.json.file != c.File {
		all := append([]string{c.layout.Path}, c.File.paths...)
		c.json = jsonPaths{file: c.File, url: NewJSONPath(all[0]), line: jsonscan.NewPaths(all...), found: make([]jsonscan.Value, len(all))}
		for _, array := range c.layout.Arrays {
			c.json.arrays = append(c.json.arrays, NewJSONPath(array))
		}
	}
	return &c.json
}

// locateURL is for a valid row. An element of a JSON document may be a bare string.
func (p *jsonPaths) locateURL(row []byte) jsonscan.Value {
	if p.file.Layout.Decoded && bytes.HasSuffix(bytes.TrimRight(row, jsonBlanks), []byte(`"`)) {
		return wholeRow.Locate(row)
	}
	return p.url.Locate(row)
}

// appendURL appends the text of a URL that was located in data.
func appendURL(dst, data []byte, url jsonscan.Value) ([]byte, Fault) {
	if !url.IsString(data) {
		return dst, NoField
	}
	text, whole := jsonscan.AppendUnescaped(dst, data[url.Start+1:url.End-1])
	if !whole {
		return dst, Undecodable
	}
	return text, 0
}

// splitJSON adds the next lines. One pass over each finds its end and its URL, and checks all of it, since
// a cut or doubled line could hide a second URL.
func (c *Chunk) splitJSON() error {
	data, paths := c.data, c.jsonPaths()
	for c.pos < len(data) && len(c.spans) < MaxTableRows {
		at, sound := paths.line.Line(data, c.pos, paths.found)
		if !sound {
			at = c.pos + bytes.IndexAny(data[c.pos:], "\r\n")
		}
		if at < c.pos || at-c.pos > c.maxRow {
			return LongRowError(c.maxRow)
		}
		if !sound {
			if err := c.addRow(at, 0, 0, 1, 0); err != nil {
				return err
			}
			for len(c.located) < len(c.spans)*len(c.File.paths) {
				c.located = append(c.located, unlocated)
			}
			continue
		}
		end := lex.AfterLineEnd(data, at)
		s := c.addSpan(c.pos, end, c.Lines)
		s.complete = true
		c.setJSONURL(s, paths.found[0])
		if len(paths.found) > 1 {
			c.located = append(c.located, paths.found[1:]...)
		}
		c.pos, c.Lines = end, c.Lines+1
	}
	return nil
}

// reviewJSON is for a line that the scan gave up on. It may only have a byte-order mark, or an odd number.
func (c *Chunk) reviewJSON(s *span, row []byte) error {
	switch line := bytes.TrimPrefix(row, []byte(ByteOrderMark)); {
	case lex.IsTooDeep(line):
		return lex.ErrDeepJSON
	case lex.IsJSON(line):
		c.findJSONURL(s)
	default:
		s.fault = BadJSON
	}
	return nil
}

// findJSONURL points s at the URL of its row, which is valid.
func (c *Chunk) findJSONURL(s *span) {
	c.setJSONURL(s, c.jsonPaths().locateURL(c.data[s.start:s.end]).Moved(int(s.start)))
}

// setJSONURL points s at a value in c.data, where it lies unless it has escapes.
func (c *Chunk) setJSONURL(s *span, url jsonscan.Value) {
	if url.IsString(c.data) && !url.Escaped {
		s.urlStart, s.urlEnd = url.Start+1, url.End-1
		return
	}
	from := len(c.unescaped)
	c.unescaped, s.fault = appendURL(c.unescaped, c.data, url)
	c.setUnescaped(s, from)
}
