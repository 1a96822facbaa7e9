// Package dataset makes the seeded files that the benchmarks read. A row's first cell is the id
// of its resource and its second a spelling of that resource's URL, so a benchmark can check its
// answer.
package dataset

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
)

// A Shape is a kind of file.
type Shape string

// The shapes.
const (
	// Narrow is id,url,seen_at,title at about 84 bytes a row, with one title in ten quoted.
	Narrow Shape = "narrow"
	// Wide has 16 columns, most of them quoted, some with line breaks, and URLs with long queries.
	Wide Shape = "wide"
	// JSON holds the rows of Narrow as JSON Lines.
	JSON Shape = "json"
	// Prose is JSON Lines as text corpora have them, with about 3 kB of text before each URL.
	Prose Shape = "prose"
)

// IsJSON reports whether the rows are JSON Lines.
func (s Shape) IsJSON() bool { return s == JSON || s == Prose }

// Rows is the length of the standard Narrow file, in which about 3 million resources differ.
const Rows = 10_000_000

// Rows returns the length of the shape's standard file, which has about 1 GB.
func (s Shape) Rows() int {
	return map[Shape]int{Narrow: Rows, Wide: 2_000_000, JSON: Rows, Prose: 300_000}[s]
}

const (
	narrowHeader = "id,url,seen_at,title\n"
	wideHeader   = "id,url,seen_at,title,status,type,bytes,depth,lang,h1,summary,keywords,author,section,robots,note\n"
)

// A Source yields the rows of one file. The same arguments give the same rows.
type Source struct {
	shape     Shape
	resources float64
	random    *rand.Rand
}

// NewSource returns the source of a file that will have the given number of rows.
func NewSource(shape Shape, rows int) *Source {
	return &Source{shape, float64(rows) * 0.6, rand.New(rand.NewPCG(2026, 1))}
}

// AppendURL draws the next resource by a power law, and appends its URL, respelled one time in five.
func (s *Source) AppendURL(dst []byte) (url []byte, id uint64) {
	u := s.random.Float64()
	id = uint64(s.resources * u * u * u * u * u)
	spelling := plain
	if s.random.IntN(5) == 0 {
		spelling = hostCase + respelling(s.random.IntN(int(respellings)))
	}
	return appendURL(dst, id, spelling, s.shape == Wide), id
}

func (s *Source) word() string { return words[s.random.IntN(len(words))] }

func (s *Source) appendRow(dst, url []byte, id uint64) []byte {
	seenAt := 1_790_000_000 + s.random.Int64N(9_000_000)
	quoted := s.random.IntN(10) == 0
	if s.shape == JSON {
		return fmt.Appendf(dst, `{"id":%d,"url":"%s","seen_at":%d,"title":"%s"}`+"\n", id, url, seenAt, s.word())
	}
	if s.shape == Prose {
		dst = s.appendProse(fmt.Appendf(dst, `{"id":%d,"text":"`, id))
		return fmt.Appendf(dst, `","url":"%s","seen_at":%d,"language":"en","score":0.%d}`+"\n", url, seenAt, s.random.IntN(1e6))
	}
	dst = append(strconv.AppendUint(dst, id, 10), ',')
	dst = append(append(dst, url...), ',')
	dst = append(strconv.AppendInt(dst, seenAt, 10), ',')
	if quoted {
		dst = append(append(append(dst, '"'), s.word()...), `, ""new"""`...)
	} else {
		dst = append(dst, s.word()...)
	}
	if s.shape == Wide {
		dst = s.appendWideCells(dst)
	}
	return append(dst, '\n')
}

func (s *Source) appendWideCells(dst []byte) []byte {
	dst = fmt.Appendf(dst, `,200,"text/html; charset=utf-8",%d,%d,"en"`, s.random.IntN(1e6), s.random.IntN(9))
	separators := []string{" ", " ", " ", " ", ", ", ", ", ` "" `}
	for range 7 {
		dst = append(append(dst, `,"`...), s.word()...)
		for range s.random.IntN(8) {
			dst = append(append(dst, separators[s.random.IntN(len(separators))]...), s.word()...)
		}
		if s.random.IntN(100) == 0 {
			dst = append(append(dst, '\n'), s.word()...)
		}
		dst = append(dst, '"')
	}
	return dst
}

// Write writes a whole file to w.
func Write(w io.Writer, shape Shape, rows int) error {
	header, known := map[Shape]string{Narrow: narrowHeader, Wide: wideHeader, JSON: "", Prose: ""}[shape]
	if !known {
		return fmt.Errorf("unknown shape %q", shape)
	}
	out := bufio.NewWriterSize(w, 1<<20)
	if _, err := out.WriteString(header); err != nil {
		return err
	}
	source := NewSource(shape, rows)
	var url []byte
	var id uint64
	for range rows {
		url, id = source.AppendURL(url[:0])
		if _, err := out.Write(source.appendRow(out.AvailableBuffer(), url, id)); err != nil {
			return err
		}
	}
	return out.Flush()
}

// File returns the path of a file in dir, and writes it unless an earlier call did.
func File(dir string, shape Shape, rows int) (string, error) {
	extension := "csv"
	if shape.IsJSON() {
		extension = "jsonl"
	}
	path := filepath.Join(dir, fmt.Sprintf("%s-%d.%s", shape, rows, extension))
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", err
	}
	file, err := os.Create(path + ".part")
	if err != nil {
		return "", err
	}
	defer file.Close()
	if err := Write(file, shape, rows); err != nil {
		return "", err
	}
	if err := file.Sync(); err != nil {
		return "", err
	}
	return path, os.Rename(file.Name(), path)
}

// WriteLines writes a list of n lines, for a benchmark that needs URLs of its own.
func WriteLines(path string, n int, line func(i int) string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	for i := range n {
		fmt.Fprintln(out, line(i))
	}
	return errors.Join(out.Flush(), file.Close())
}
